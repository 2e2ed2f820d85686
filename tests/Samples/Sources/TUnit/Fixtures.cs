namespace Fixtures;

public static class WholeAssembly
{
    [Before(Assembly)]
    public static void SetUp() => Probe.Ran("assembly:setup");

    [After(Assembly)]
    public static void TearDown() => Probe.Ran("assembly:teardown");
}

public class First
{
    [Before(Class)]
    public static void SetUp() => Probe.Ran("setup:Fixtures.First");

    [After(Class)]
    public static void TearDown() => Probe.Ran("teardown:Fixtures.First");

    [Test]
    public void One() => Probe.Test(this);

    [Test]
    public void Two() => Probe.Test(this);
}

public class Second
{
    [Before(Class)]
    public static void SetUp() => Probe.Ran("setup:Fixtures.Second");

    [After(Class)]
    public static void TearDown() => Probe.Ran("teardown:Fixtures.Second");

    [Test]
    public void One() => Probe.Test(this);

    [Test]
    public void Two() => Probe.Test(this);
}
