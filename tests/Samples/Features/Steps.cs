using Reqnroll;

namespace Bindings;

[Binding]
public class Steps
{
    [BeforeTestRun]
    public static void SetUpRun() => Probe.Ran("assembly:setup");

    [AfterTestRun]
    public static void TearDownRun() => Probe.Ran("assembly:teardown");

    [BeforeFeature]
    public static void SetUp(FeatureContext feature) => Probe.Ran($"setup:Features.{feature.FeatureInfo.Title}");

    [AfterFeature]
    public static void TearDown(FeatureContext feature) => Probe.Ran($"teardown:Features.{feature.FeatureInfo.Title}");

    [Given("the probe records {string}")]
    public void Record(string name) => Probe.Ran($"Features.{name}");
}
