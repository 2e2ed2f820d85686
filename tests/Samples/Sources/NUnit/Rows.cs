namespace Rows;

public class Texts
{
    private static IEnumerable<TestCaseData> Named =>
        Awkward.Texts.Select((text, index) => new TestCaseData(index).SetName($"Named {text} {index}"));

    [TestCaseSource(typeof(Awkward), nameof(Awkward.Rows))]
    public void Argument(int index, string text) => Probe.Test(this, $"{index}, {text == Awkward.Texts[index]}");

    [TestCaseSource(nameof(Named))]
    public void DisplayName(int index) => Probe.Test(this, index);
}

public class Generated
{
    private static IEnumerable<object[]> Data()
    {
        Probe.Ran("source:Rows.Generated");
        return Enumerable.Range(1, 3).Select(index => new object[] { index, Guid.NewGuid() });
    }

    [TestCaseSource(nameof(Data))]
    public void Guids(int index, Guid value) => Probe.Test(this, index);

    [Test]
    public void RandomRow([Random(3)] int value) => Probe.Test(this);
}

public class Unserialisable
{
    [TestCaseSource(typeof(Opaque), nameof(Opaque.Rows))]
    public void Row(Opaque value) => Probe.Test(this, value.Reveal());
}

public class Twins
{
    [TestCase(1), TestCase(1), TestCase(2)]
    public void Row(int value) => Probe.Test(this, value);

    [TestCase(1), TestCase("text")]
    public void Generic<T>(T value) => Probe.Test(this, value);
}

public class Skipped
{
    [Test, Ignore("Never runs")]
    public void Always() => Probe.Test(this);
}
