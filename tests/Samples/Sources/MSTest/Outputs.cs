namespace Outputs;

[TestClass]
public class Context
{
    public TestContext TestContext { get; set; }

    [TestMethod]
    public void Parameter() => Probe.Test(this, ((System.Collections.IDictionary)TestContext.Properties)["Greeting"]);

    [TestMethod]
    public void Writes()
    {
        TestContext.WriteLine("written by the test");
        Probe.Test(this);
    }

    [TestMethod]
    public void Attaches()
    {
        TestContext.AddResultFile(typeof(Context).Assembly.Location.Replace(".dll", ".runtimeconfig.json"));
        Probe.Test(this);
    }
}
