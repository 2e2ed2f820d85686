namespace ParallelTestSdk.PackageTests;

public class LargeSuiteTests
{
    [Theory]
    [InlineData("NUnit4Large")]
    [InlineData("NUnit3Large")]
    public void Ten_thousand_NUnit_tests_run_once_each(string sample)
    {
        var run = Sample.Named(sample).Run(Scenario.Workers(2).GroupBy("Count").WithoutTrx());

        run.ShouldPass().ShouldBeSharded().ShouldSay("500 classes");
        Assert.Equal(10_000, run.Tests.Count);
        Assert.Equal(10_000, run.TestNames.Distinct().Count());
        Assert.Matches(@"Passed: +10000, Skipped: +0, Total: +10000", run.Output);
    }
}
