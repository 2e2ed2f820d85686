namespace Explicit;

public class OnlyExplicit
{
    [Test, Explicit]
    public void One() => Probe.Test(this);

    [Test, Explicit]
    public void Two() => Probe.Test(this);
}

[Explicit]
public class WhollyExplicit
{
    [Test]
    public void One() => Probe.Test(this);
}

public class PartlyExplicit
{
    [Test, Explicit]
    public void OnRequest() => Probe.Test(this);

    [Test, Category("Chosen")]
    public void Always() => Probe.Test(this);
}
