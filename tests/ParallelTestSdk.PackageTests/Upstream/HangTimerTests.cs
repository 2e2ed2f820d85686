using System.Xml.Linq;

namespace ParallelTestSdk.PackageTests.Upstream;

/// <summary>
/// The platforms' hang timers run on the real clock. The limit leaves a host time to start on a loaded machine, and the
/// set-up only has to outlast it.
/// </summary>
public class HangTimerTests
{
    private const string Limit = "15s";

    [SkippableFact]
    public void Blame_waits_for_a_long_set_up_and_catches_a_test_that_hangs()
    {
        var scenario = WithLongSetUp(Scenario.Workers(2))
            .Filter("FullyQualifiedName=Ordinary.Beta.Two")
            .Script("Ordinary.Beta.Two=hang")
            .With("--blame-hang-timeout", Limit, "--blame-hang-dump-type", "none");

        var run = Sample.Named("Xunit2").Run(scenario);

        run.ShouldFail().ShouldSay("inactivity time of 15 seconds").ShouldLeaveNoProcess();
        Assert.Equal(["Ordinary.Beta.Two"], run.TestNames);
        var sequence = XElement.Load(Assert.Single(run.ResultFiles("Sequence_*.xml")));
        Assert.Equal(["Ordinary.Beta.Two"], sequence.Elements().Select(test => test.Attribute("Name")?.Value));
    }

    [SkippableFact]
    public void A_hang_dump_waits_for_a_long_set_up()
    {
        var scenario = WithLongSetUp(Scenario.Workers(1))
            .With("--hangdump", "--hangdump-timeout", Limit, "--hangdump-type", "none");

        var run = Sample.Named("MtpCoverage").Run(scenario).ShouldPass();

        Assert.Equal(4, run.Trx.Results.Count);
    }

    private static Scenario WithLongSetUp(Scenario scenario)
    {
        Skip.If(OperatingSystem.IsWindows(), "The set-up is written for sh.");
        return scenario.Option("ParallelSetup", "sleep 16");
    }
}
