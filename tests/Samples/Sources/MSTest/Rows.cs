namespace Rows;

[TestClass]
public class Texts
{
    private const string Name = "Other.Class.Name (a, b; \"c\") 'd' \\ | & = ! ~ % 日本語 😀 <script> ::error::";

    public static IEnumerable<object[]> Data => Awkward.Rows;

    [TestMethod, DynamicData(nameof(Data))]
    public void Argument(int index, string text) => Probe.Test(this, $"{index}, {text == Awkward.Texts[index]}");

    [TestMethod, DataRow(1, DisplayName = Name)]
    public void DisplayName(int index) => Probe.Test(this, index);
}

[TestClass]
public class Generated
{
    public static IEnumerable<object[]> Data
    {
        get
        {
            Probe.Ran("source:Rows.Generated");
            return Enumerable.Range(1, 3).Select(index => new object[] { index, Guid.NewGuid().ToString() });
        }
    }

    [TestMethod, DynamicData(nameof(Data))]
    public void Guids(int index, string value) => Probe.Test(this, index);
}

[TestClass]
public class Unserialisable
{
    public static IEnumerable<object[]> Data => Opaque.Rows;

    [TestMethod, DynamicData(nameof(Data))]
    public void Row(Opaque value) => Probe.Test(this, value.Reveal());
}

[TestClass]
public class Twins
{
    [TestMethod, DataRow(1), DataRow(1), DataRow(2)]
    public void Row(int value) => Probe.Test(this, value);
}

[TestClass]
public class Skipped
{
    [TestMethod, Ignore]
    public void Always() => Probe.Test(this);
}
