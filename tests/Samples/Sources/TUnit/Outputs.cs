namespace Outputs;

public class Context
{
    [Test]
    public void Writes()
    {
        Console.WriteLine("written by the test");
        Probe.Test(this);
    }

    [Test]
    public void Attaches()
    {
        TestContext.Current.Output.AttachArtifact(
            typeof(Context).Assembly.Location.Replace(".dll", ".runtimeconfig.json")
        );
        Probe.Test(this);
    }
}
