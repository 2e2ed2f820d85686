namespace Many;

/// <summary>As many rows as <c>PROBE_ROWS</c> asks for, in two classes.</summary>
public abstract class Rows
{
    public static IEnumerable<object[]> Data =>
        Enumerable
            .Range(0, int.Parse(Environment.GetEnvironmentVariable("PROBE_ROWS") ?? "1"))
            .Select(index => new object[] { index });

    [TestMethod, DynamicData(nameof(Data))]
    public void Row(int index) => Assert.IsTrue(index >= 0);
}

[TestClass]
public class First : Rows;

[TestClass]
public class Second : Rows;
