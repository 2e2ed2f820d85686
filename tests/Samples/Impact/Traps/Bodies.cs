namespace Traps;

public class Method
{
    [Fact]
    public void Holds()
    {
        Probe.Test(this);
        Assert.Equal(3, Prices.Round(2.5m));
    }
}

public class AsyncLambda
{
    [Fact]
    public async Task Holds()
    {
        Probe.Test(this);
        Assert.Equal(5, await Prices.TotalAsync(1, 2));
    }
}

public class Basket
{
    public int Size { get; } = 3;
}

public class Fixture(Basket basket) : IClassFixture<Basket>
{
    [Fact]
    public void Holds()
    {
        Probe.Test(this);
        Assert.Equal(3, basket.Size);
    }
}

/// <summary>Calls the one method of <see cref="Prices"/> that no edit changes.</summary>
public class Unrelated
{
    [Fact]
    public void Holds()
    {
        Probe.Test(this);
        Assert.Equal(4, Prices.Double(2));
    }

    [Fact(Skip = "Not today.")]
    public void Ignored() => Probe.Test(this);
}
