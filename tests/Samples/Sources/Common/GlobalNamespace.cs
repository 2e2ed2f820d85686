[TestClass]
public class WithoutNamespace
{
    [Test]
    public void M1() => Probe.Test(this);
}
