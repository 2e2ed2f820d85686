namespace Rows;

public class Texts
{
    public static IEnumerable<object[]> Data => Awkward.Rows;

    [Theory, MemberData(nameof(Data))]
    public void Argument(int index, string text) => Probe.Test(this, $"{index}, {text == Awkward.Texts[index]}");

    [Fact(DisplayName = "Other.Class.Name (a, b; \"c\") 'd' \\ | & = ! ~ % 日本語 😀 <script> ::error::")]
    public void DisplayName() => Probe.Test(this);
}

public class Generated
{
    public static IEnumerable<object[]> Data()
    {
        Probe.Ran("source:Rows.Generated");
        return Enumerable.Range(1, 3).Select(index => new object[] { index, Guid.NewGuid().ToString() });
    }

    [Theory, MemberData(nameof(Data))]
    public void Guids(int index, string value) => Probe.Test(this, index);
}

public class Unserialisable
{
    public static IEnumerable<object[]> Data => Opaque.Rows;

    [Theory, MemberData(nameof(Data))]
    public void Row(Opaque value) => Probe.Test(this, value.Reveal());
}

public class Twins
{
    [Theory, InlineData(1), InlineData(1), InlineData(2)]
    public void Row(int value) => Probe.Test(this, value);

#if XUNIT3
    [Theory, InlineData(1, Traits = ["Row", "Number"]), InlineData("text", Traits = ["Row", "Text"])]
#else
    [Theory, InlineData(1), InlineData("text")]
#endif
    public void Generic<T>(T value) => Probe.Test(this, value);
}

public class Skipped
{
    [Fact(Skip = "Never runs")]
    public void Always() => Probe.Test(this);
}
