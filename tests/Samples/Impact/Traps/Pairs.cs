// Each pair shares a host, so whichever class comes second finds the value computed.
namespace Pairs;

public class CacheA
{
    [Fact]
    public void Holds()
    {
        Probe.Test(this);
        Assert.Equal(12, Stock.Of("pen"));
    }
}

public class CacheB
{
    [Fact]
    public void Holds()
    {
        Probe.Test(this);
        Assert.Equal(12, Stock.Of("pen"));
    }
}

public class LazyA
{
    [Fact]
    public void Holds()
    {
        Probe.Test(this);
        Assert.Equal("EUR", Currencies.Default);
    }
}

public class LazyB
{
    [Fact]
    public void Holds()
    {
        Probe.Test(this);
        Assert.Equal("EUR", Currencies.Default);
    }
}

public class StaticConstructorA
{
    [Fact]
    public void Holds()
    {
        Probe.Test(this);
        Assert.Equal(19, Taxes.Percent);
    }
}

public class StaticConstructorB
{
    [Fact]
    public void Holds()
    {
        Probe.Test(this);
        Assert.Equal(19, Taxes.Percent);
    }
}
