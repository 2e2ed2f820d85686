namespace Markers;

public class Lone
{
    [Test, NonParallelizable]
    public void One() => Probe.Test(this);
}

[Category("Tagged")]
public class Tagged
{
    [Test]
    public void One() => Probe.Test(this);
}
