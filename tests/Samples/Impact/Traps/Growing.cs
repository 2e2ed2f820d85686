namespace Traps;

public class NewTest
{
    [Fact]
    public void Old() => Probe.Test(this);
}

/// <summary>Gets more rows with no change to any code or file.</summary>
public class NewRow
{
    public static TheoryData<int> Rows =>
        [.. Enumerable.Range(0, int.Parse(Environment.GetEnvironmentVariable("PROBE_ROWS") ?? "1"))];

    [Theory, MemberData(nameof(Rows))]
    public void Holds(int row)
    {
        Probe.Test(this, row);
        Assert.Equal(0, row);
    }
}
