#if XUNIT3
namespace Explicit;

public class OnlyExplicit
{
    [Fact(Explicit = true)]
    public void One() => Probe.Test(this);

    [Fact(Explicit = true)]
    public void Two() => Probe.Test(this);
}

public class PartlyExplicit
{
    [Fact(Explicit = true)]
    public void OnRequest() => Probe.Test(this);

    [Fact]
    public void Always() => Probe.Test(this);
}
#endif
