namespace Parameterised;

public abstract class SourcedBase<T>
{
    protected static readonly int[] Data = [1, 2];

    [TestCaseSource(nameof(Data))]
    public void Inherited(int row) => Probe.Test(this, row);
}

public class SourcedNumbers : SourcedBase<int>;

public class SourcedText : SourcedBase<string>;

[TestFixture(typeof(int))]
[TestFixture(typeof(List<string>))]
public class Generic<T>
{
    [Test]
    public void M1() => Probe.Test(this);
}

[TestFixture(1, "plain")]
[TestFixture(2, "it's \"quoted\", (a.b) \\ | & = ! ~ % <x> 日本語")]
[TestFixture(3, "line\nbreak")]
public class WithArguments(int index, string text)
{
    [Test]
    public void M1() => Probe.Ran($"Parameterised.WithArguments{index}.M1({text.Length})");
}

// The fixtures' own names differ in each process.
[TestFixtureSource(nameof(Data))]
public class WithGeneratedArguments(int index, Guid value)
{
    private static IEnumerable<object[]> Data =>
        Enumerable.Range(1, 2).Select(index => new object[] { index, Guid.NewGuid() });

    [Test]
    public void One() => Probe.Ran($"Parameterised.WithGeneratedArguments{index}.One({value != Guid.Empty})");
}

[TestFixture(TestName = "A name. Of its own")]
public class Renamed
{
    [Test, Category("Chosen")]
    public void One() => Probe.Test(this);

    [Test]
    public void Two() => Probe.Test(this);
}
