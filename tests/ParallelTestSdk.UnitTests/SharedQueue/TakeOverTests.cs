using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.UnitTests.SharedQueue;

[Trait("Category", "Server")]
public class TakeOverTests
{
    private const string ShortLease = "ParallelLeaseTimeout=1s";

    [SkippableFact]
    public void A_node_that_comes_back_drops_what_another_has_run_meanwhile()
    {
        using var fleet = new Fleet();
        var frozen = false;
        fleet.Script = execution =>
            execution.Name switch
            {
                "A.T1" => Outcome.Failed,
                "A.T2" => execution.After(() => frozen),
                "B.T2" => execution.Hang(),
                _ => Outcome.Passed,
            };
        var sleeper = fleet.Start("a", ShortLease, "ParallelWorkers=2");
        fleet.WaitFor("A.T2");
        fleet.WaitFor("B.T2");
        sleeper.Freeze();
        frozen = true;
        fleet.Script = _ => Outcome.Passed;

        var other = fleet.Start("b").Wait();
        sleeper.Thaw();

        Assert.True(other.Passed && sleeper.Wait().Passed, sleeper.Said);
        Assert.Empty(sleeper.Results);
        Assert.Contains(
            "A went back to the queue and the results here are dropped, with the failure of A.T1",
            sleeper.Said
        );
        Assert.Equal(fleet.AllTests, Fleet.Names(other));
        Assert.Equal(fleet.AllTests, Fleet.Names(fleet.Report(), Outcome.Passed));
        Assert.Contains(fleet.ReportSaid, line => line.StartsWith("node a went silent", StringComparison.Ordinal));
    }

    [SkippableFact]
    public void Heartbeats_keep_a_lease_for_longer_than_its_time_out()
    {
        using var fleet = new Fleet();
        var end = DateTime.UtcNow.AddSeconds(8);
        fleet.Script = execution => execution.After(() => execution.Name != "A.T1" || DateTime.UtcNow > end);
        var slow = fleet.Start("a", "ParallelLeaseTimeout=5s");
        fleet.WaitFor("A.T1");

        Assert.True(fleet.Start("b").Wait().Passed && slow.Wait().Passed);
        Assert.Equal(fleet.AllTests, fleet.Executions.Select(execution => execution.Name).Order());
    }

    [SkippableFact]
    public void A_cancelled_node_gives_its_work_back_at_once_and_does_not_fail_the_run()
    {
        using var fleet = new Fleet { Properties = ["ParallelLeaseTimeout=1h"] };
        fleet.Script = execution => execution is { Node: "a", Name: "B.T2" } ? execution.Hang() : Outcome.Passed;
        var leaver = fleet.Start("a");
        fleet.WaitFor("B.T2");
        var other = fleet.Join("b");

        leaver.Cancel();

        Assert.False(leaver.Wait().Passed);
        Assert.True(other.Wait().Passed, other.Said);
        Assert.Equal(fleet.AllTests, Fleet.Names(leaver, other));
        Assert.True(fleet.Report().Passed);
    }

    [SkippableFact]
    public void Work_that_kills_node_after_node_fails_by_name_and_its_batch_does_not()
    {
        using var fleet = new Fleet { Log = Suites.Log(("A", 0.04), ("B", 0.03), ("C", 0.02), ("D", 0.01)) };
        fleet.Script = execution => execution.Name == "B.T1" ? execution.Hang() : Outcome.Passed;
        foreach (var name in new[] { "a", "b", "c" })
        {
            var node = fleet.Start(name, ShortLease);
            fleet.WaitFor("B.T1", name);
            node.Freeze();
        }

        var last = fleet.Start("d").Wait();

        Assert.Equal(8, fleet.Executions.First().Batch.Tests.Count);
        Assert.False(last.Passed || fleet.Ran("B.T1", "d"));
        var report = fleet.Report();
        Assert.Equal(fleet.AllTests, Fleet.Names(report));
        Assert.Equal(["B.T1", "B.T2"], Fleet.Names(report, Outcome.Failed));
        Assert.Contains(
            "went silent while B ran there (a, b, c)",
            report.Runs.SelectMany(run => run.Failures).First().Message
        );
    }
}
