using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Tool.Gate;
using ParallelTestSdk.Tool.Merge;
using ParallelTestSdk.Tool.Report;
using ParallelTestSdk.UnitTests.Merging;

namespace ParallelTestSdk.UnitTests.Gate;

/// <summary><c>merge</c> and <c>report</c> say the same of the same shards.</summary>
public class GateSummaryTests
{
    private static readonly Node First = new("1/2");
    private static readonly Node Second = new("2/2");

    [Fact]
    public void Each_test_has_one_kind()
    {
        var run = new Node("1/1").Run();
        var skipped = Outcome.Skipped;
        run.Results[0] = run.Results[0] with { Earlier = [run.Results[0] with { Outcome = Outcome.Failed }] };
        run.Results[1] = run.Results[1] with { Outcome = skipped, Quarantined = true };
        run.Results[2] = run.Results[2] with { Outcome = skipped, NotRun = true };
        run.Results[3] = run.Results[3] with { Outcome = skipped };

        BothSay("Incomplete: Shop, 1 run: 1 flaky, 1 quarantined, 1 not run, 1 skipped, 2 passed", errors: 1, run);
    }

    [Fact]
    public void A_test_that_a_shard_lost_has_failed()
    {
        var brokenOff = Second.Run();
        brokenOff.Results.RemoveAt(0);
        brokenOff.Finished = false;

        BothSay("Failed: Shop, 2 runs: 1 failed, 5 passed", errors: 2, First.Run(), brokenOff);
    }

    [Fact]
    public void A_fault_is_told_once()
    {
        var faulty = Second.Run();
        faulty.Faults.Add("the teardown failed");

        BothSay("Failed: Shop, 2 runs: 6 passed", errors: 1, First.Run(), faulty);
    }

    [Fact]
    public void A_missing_shard_leaves_the_build_incomplete() =>
        BothSay("Incomplete: Shop, 1 run: 3 passed", errors: 1, First.Run());

    [Fact]
    public void A_replaced_attempt_does_not_count() =>
        BothSay(
            "Passed: Shop, 2 runs: 6 passed",
            errors: 0,
            (First with { Failing = "ABCD" }).Run(),
            Second.Run(),
            First.Run()
        );

    [Fact]
    public void Tests_that_every_shard_ran_count_once() =>
        BothSay(
            "Failed: Shop, 1 run: 1 failed, 5 passed",
            errors: 0,
            (First with { WhyNot = "the adapter is unknown" }).Run(),
            (Second with { WhyNot = "the adapter is unknown", Failing = "D" }).Run()
        );

    [Fact]
    public void Among_several_projects_a_failure_names_its_own()
    {
        var merge = new ShardMerge(
            [new Node("1/1").Run(), new Node("1/1", "TargetFramework=net8.0") { Failing = "D" }.Run()],
            []
        );

        Assert.StartsWith("failed: D.T1 in Shop (net8.0) (", Assert.Single(GateSummary.Failures(merge.Totals)));
    }

    private static void BothSay(string verdict, int errors, params SavedRun[] runs)
    {
        static List<string> Lines(RunTotals totals) => [.. GateSummary.Failures(totals), GateSummary.Verdict(totals)];

        var merged = Lines(new ShardMerge(runs, []).Totals);
        var reported = Lines(new SavedBuild(thisBuild: null, Expectations.None).Total([.. runs]));

        Assert.Equal(merged, reported);
        Assert.Equal(verdict, merged[^1]);
        Assert.Equal(errors, merged.Count(line => line.StartsWith("error: ", StringComparison.Ordinal)));
    }
}
