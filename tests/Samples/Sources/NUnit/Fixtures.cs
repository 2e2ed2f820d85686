namespace Fixtures;

public abstract class WithFixture
{
    [OneTimeSetUp]
    public void SetUp() => Probe.Ran($"setup:{GetType()}");

    [OneTimeTearDown]
    public void TearDown() => Probe.Ran($"teardown:{GetType()}");
}

public class First : WithFixture
{
    [Test]
    public void One() => Probe.Test(this);

    [Test]
    public void Two() => Probe.Test(this);
}

public class Second : WithFixture
{
    [Test]
    public void One() => Probe.Test(this);

    [Test]
    public void Two() => Probe.Test(this);
}
