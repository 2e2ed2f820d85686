namespace Outputs;

public class Context
{
    [Test]
    public void Parameter() => Probe.Test(this, TestContext.Parameters["Greeting"]);

    [Test]
    public void Writes()
    {
        TestContext.Out.WriteLine("written by the test");
        Probe.Test(this);
    }

    [Test]
    public void Attaches()
    {
        TestContext.AddTestAttachment(typeof(Context).Assembly.Location.Replace(".dll", ".runtimeconfig.json"));
        Probe.Test(this);
    }
}
