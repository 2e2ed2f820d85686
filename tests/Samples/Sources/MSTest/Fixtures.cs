namespace Fixtures;

[TestClass]
public class WholeAssembly
{
    [AssemblyInitialize]
    public static void SetUp(TestContext context) => Probe.Ran("assembly:setup");

    [AssemblyCleanup]
    public static void TearDown() => Probe.Ran("assembly:teardown");
}

[TestClass]
public class First
{
    [ClassInitialize]
    public static void SetUp(TestContext context) => Probe.Ran("setup:Fixtures.First");

    [ClassCleanup]
    public static void TearDown() => Probe.Ran("teardown:Fixtures.First");

    [TestMethod]
    public void One() => Probe.Test(this);

    [TestMethod]
    public void Two() => Probe.Test(this);
}

[TestClass]
public class Second
{
    [ClassInitialize]
    public static void SetUp(TestContext context) => Probe.Ran("setup:Fixtures.Second");

    [ClassCleanup]
    public static void TearDown() => Probe.Ran("teardown:Fixtures.Second");

    [TestMethod]
    public void One() => Probe.Test(this);

    [TestMethod]
    public void Two() => Probe.Test(this);
}
