namespace Markers;

[CollectionDefinition("lone", DisableParallelization = true)]
public class LoneCollection;

[Collection("lone")]
public class Lone
{
    [Fact]
    public void One() => Probe.Test(this);
}

[Collection("pair")]
public class Left
{
    [Fact]
    public void One() => Probe.Test(this);
}

[Collection("pair")]
public class Right
{
    [Fact]
    public void One() => Probe.Test(this);
}

public class Tagged
{
    [Fact, Trait("Category", "Tagged")]
    public void One() => Probe.Test(this);
}
