[SetUpFixture]
public class WholeAssembly
{
    [OneTimeSetUp]
    public void SetUp() => Probe.Ran("assembly:setup");

    [OneTimeTearDown]
    public void TearDown() => Probe.Ran("assembly:teardown");
}
