using System.Diagnostics;

namespace ParallelTestSdk.PackageTests;

public class LoudTestTests
{
    [Fact]
    public void A_hundred_megabytes_on_standard_output_do_not_pile_up_in_the_coordinator()
    {
        var scenario = Scenario
            .Workers(2)
            .Filter("FullyQualifiedName~Fixtures.")
            .Script("Fixtures.First.One=print-raw:100", "teardown:Fixtures.First=wait:measured");
        using var started = Sample.Named("Xunit2").Start(scenario);

        var host = started.WaitForRecord("teardown:Fixtures.First");
        using (var coordinator = Process.GetProcessById(host.ParentProcessId))
        {
            Assert.InRange(coordinator.PeakWorkingSet64, 0, 250_000_000);
        }

        started.Open("measured");
        Assert.Equal(4, started.Wait().ShouldPass().ShouldBeSharded().Trx.Results.Count);
    }

    // Stock VSTest needs 20 s for a result of 100 MB; a tenth of that is still far larger than any buffer.
    [Fact]
    public void A_result_that_carries_megabytes_of_output_is_delivered()
    {
        var scenario = Scenario.Ordinary(2).WithoutTrx().Script("Ordinary.Alpha.One=print:10");

        var run = Sample.Named("MSTest4").Run(scenario).ShouldPass().ShouldBeSharded();

        Assert.Matches("Passed: +18, Skipped: +0, Total: +18", run.Output);
    }
}
