namespace Rows;

public class Texts
{
    public static IEnumerable<(int, string)> Data() => Awkward.Texts.Select((text, index) => (index, text));

    [Test, MethodDataSource(nameof(Data))]
    public void Argument(int index, string text) => Probe.Test(this, $"{index}, {text == Awkward.Texts[index]}");

    [Test, DisplayName("Other.Class.Name (a, b; \"c\") 'd' \\ | & = ! ~ % 日本語 😀 <script> ::error::")]
    public void Renamed() => Probe.Test(this);
}

public class Generated
{
    public static IEnumerable<(int, string)> Data()
    {
        Probe.Ran("source:Rows.Generated");
        return Enumerable.Range(1, 3).Select(index => (index, Guid.NewGuid().ToString()));
    }

    [Test, MethodDataSource(nameof(Data))]
    public void Guids(int index, string value) => Probe.Test(this, index);
}

public class Unserialisable
{
    public static IEnumerable<Func<Opaque>> Data() =>
        Enumerable.Range(1, 3).Select(secret => (Func<Opaque>)(() => new(secret)));

    [Test, MethodDataSource(nameof(Data))]
    public void Row(Opaque value) => Probe.Test(this, value.Reveal());
}

public class Twins
{
    [Test, Arguments(1), Arguments(1), Arguments(2)]
    public void Row(int value) => Probe.Test(this, value);
}

[Arguments(1)]
[Arguments(2)]
public class OfClass(int index)
{
    [Test]
    public void M1() => Probe.Test(this, index);
}

public class Skipped
{
    [Test, Skip("Never runs")]
    public void Always() => Probe.Test(this);
}
