namespace Markers;

[TestClass, DoNotParallelize]
public class Lone
{
    [TestMethod]
    public void One() => Probe.Test(this);
}

[TestClass]
public class Tagged
{
    [TestMethod, TestCategory("Tagged")]
    public void One() => Probe.Test(this);
}
