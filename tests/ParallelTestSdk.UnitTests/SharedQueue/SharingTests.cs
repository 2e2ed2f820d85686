using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Tool.Report;

namespace ParallelTestSdk.UnitTests.SharedQueue;

[Trait("Category", "Server")]
public sealed class SharingTests : IDisposable
{
    private readonly Lazy<Fleet> fleet = new(() => new());

    private Fleet Fleet => fleet.Value;

    public void Dispose()
    {
        if (fleet.IsValueCreated)
        {
            Fleet.Dispose();
        }
    }

    [SkippableFact]
    public void Nodes_that_start_at_once_run_and_report_each_test_once()
    {
        Fleet.Suite = Suites.Of([.. Enumerable.Range(0, 300).Select(number => ($"C{number}", 3))]);
        Fleet.Log = new();
        Fleet.Script = execution =>
            execution.After(() => Fleet.Executions.DistinctBy(other => other.Node).Count() == 4);

        var nodes = Enumerable.Range(1, 4).Select(number => Fleet.Start($"n{number}", "ParallelWorkers=2")).ToArray();
        var report = Fleet.Report();

        Assert.All(nodes, node => Assert.True(node.Wait().Passed, node.Said));
        Assert.Equal(Fleet.AllTests, Fleet.Executions.Select(execution => execution.Name).Order());
        Assert.Equal(Fleet.AllTests, Fleet.Names(nodes));
        Assert.Equal(Fleet.AllTests, Fleet.Names(report));
        Assert.True(report.Passed);
        Assert.Equal(["n1", "n2", "n3", "n4"], report.Runs.Select(run => run.Identity.NodeId).Order());
        Assert.NotEmpty(Fleet.Keys("*"));
        Assert.All(Fleet.Keys("*"), key => Assert.InRange((long)Fleet.Command("TTL", key), 23 * 3600, 24 * 3600));
    }

    [SkippableFact]
    public void The_slowest_unit_goes_first()
    {
        Fleet.Log = Suites.Log(("A", 20), ("B", 90), ("C", 10), ("D", 50));

        Fleet.Start("a").Wait();

        Assert.Equal(["B", "D", "A", "C"], Fleet.Executions.Select(execution => execution.Test.Class).Distinct());
    }

    [SkippableFact]
    public void Nodes_with_other_logs_and_other_generated_rows_run_the_publishers_units()
    {
        Inventory With(params string[] rows) =>
            new(
                Suites.Assembly,
                [
                    .. rows.Select(row => Suites.Test("A", "T1", $"({row})")),
                    Suites.Test("A", "T2"),
                    Suites.Test("A", "T3"),
                    Suites.Test("B", "T1"),
                ]
            );
        Fleet.Script = execution =>
            execution.After(() => Fleet.Executions.DistinctBy(other => other.Node).Count() == 2);
        Fleet.Suite = With("x", "y");
        Fleet.Log = Suites.Log(("A", 900), ("B", 10));
        var first = Fleet.Join("a", "ParallelSplitThreshold=10", "ParallelWorkers=2");
        Fleet.Suite = With("p", "q");
        Fleet.Log = Suites.Log(("A", 1), ("B", 900));

        var second = Fleet.Start("b");

        Assert.True(first.Wait().Passed && second.Wait().Passed, second.Said);
        Assert.Equal(
            ["A.T1", "A.T1", "A.T2", "A.T3", "B.T1"],
            Fleet.Report().Runs.SelectMany(run => run.Results).Select(result => result.Test.Method).Order()
        );
        Assert.Equal(5, Fleet.Executions.Count);
    }

    [SkippableFact]
    public void A_node_of_another_build_is_refused_and_the_old_verdict_does_not_pass_for_its_own()
    {
        Assert.True(Fleet.Start("a").Wait().Passed);
        Fleet.Build = "next";

        var stranger = Fleet.Start("b").Wait();

        Assert.False(stranger.Passed);
        Assert.Contains(
            "PTS021: this node is refused: its tests and those that node a published as run 'build 7' "
                + "come from different builds",
            stranger.Said
        );
        Assert.DoesNotContain(Fleet.Executions, execution => execution.Node == "b");
        Assert.Contains("node b: error PTS021", Assert.Single(Fleet.Report().Problems));
    }

    [SkippableFact]
    public void Runs_projects_and_target_frameworks_have_queues_of_their_own()
    {
        string[] others =
        [
            "ParallelRetries=0",
            "TargetFramework=net8.0",
            "TargetPath=Other.dll",
            "ParallelRunId=build 7}:Shop",
        ];

        var nodes = Array.ConvertAll(others, other => Fleet.Start("a", other));

        Assert.All(nodes, node => Assert.Equal(Fleet.AllTests, Fleet.Names(node.Wait())));
        Assert.Equal(3 * 8, Fleet.Names(Fleet.Report(projects: 3)).Count());
        Assert.Contains(Fleet.Report(timeout: 0, projects: 4).Problems, problem =>
            problem.StartsWith("only 3 of 4 projects ran", StringComparison.Ordinal)
        );
    }

    [SkippableFact]
    public void A_suite_that_cannot_be_shared_out_runs_whole_on_one_node()
    {
        Fleet.Suite = Suites.Of();
        Fleet.Script = _ => Outcome.Failed;

        LightNodes.LightNode[] nodes = [Fleet.Start("a"), Fleet.Start("b")];

        Assert.All(nodes, node => Assert.False(node.Wait().Passed));
        Assert.Single(Fleet.Executions);
        Assert.Equal(["Unlisted.T1"], Fleet.Names(Fleet.Report(), Outcome.Failed));
    }

    [SkippableFact]
    public void A_unit_that_runs_alone_waits_for_every_node_and_keeps_them_waiting()
    {
        Fleet.Items.Add(new("ParallelGroup", "db") { Metadata = { ["Match"] = "A;B", ["Alone"] = "true" } });
        var busy = 0;
        var crowded = false;
        Fleet.Script = execution =>
        {
            Interlocked.Increment(ref busy);

            // Long enough for the idle nodes to ask twice.
            var since = DateTime.UtcNow;
            execution.After(() =>
                execution.Test.Method is "C.T2" or "D.T1" or "D.T2" || (DateTime.UtcNow - since).TotalSeconds > 0.6
            );
            if (execution.Test.Class is "A" or "B" && busy > 1)
            {
                crowded = true;
            }

            Interlocked.Decrement(ref busy);
            return Outcome.Passed;
        };

        LightNodes.LightNode[] nodes = [Fleet.Start("a", "ParallelWorkers=2"), Fleet.Start("b", "ParallelWorkers=2")];

        Assert.All(nodes, node => Assert.True(node.Wait().Passed));
        Assert.False(crowded);
        Assert.Equal(["A.T1", "A.T2", "B.T1", "B.T2"], Fleet.Executions.Skip(4).Select(execution => execution.Name));
    }

    [SkippableFact]
    public void Only_a_run_that_opts_in_changes_the_shared_times()
    {
        Dictionary<string, double> Shared()
        {
            var config = Suites.Config(
                $"ParallelQueue={Fleet.Url}",
                "ParallelRunId=look",
                "TargetPath=Shop.dll",
                "TargetFramework=net10.0"
            );
            using var node = new LightNodes.LightNode(config, plan: null, host: null!);
            var log = Suites.Log(("A", 1), ("Z", 1));
            node.Node.Connect();
            node.Node.AddTimes(log);
            return log.Of(Suites.Assembly);
        }

        Fleet.Measured = new()
        {
            Classes = { ["A"] = new(7.5, 0, 0, 0, 2, Whole: true), ["B"] = new(3, 0, 0, 0, 1, Whole: false) },
        };
        Fleet.Start("a").Wait();
        Assert.Equal(new() { ["A"] = 1, ["Z"] = 1 }, Shared());

        Fleet.Start("a", "ParallelRunId=main", "ParallelQueueRecordTimes=true").Wait();
        Assert.Equal(new() { ["A"] = 7.5, ["Z"] = 1 }, Shared());
    }

    [SkippableFact]
    public void A_report_is_never_green_without_a_node_or_before_the_end()
    {
        Assert.Contains("no node has been seen in run 'build 7'", Fleet.Report(timeout: 0).Problems);
        Fleet.Script = execution =>
            execution.Name switch
            {
                "B.T1" => Outcome.Failed,
                "B.T2" => execution.Hang(),
                _ => Outcome.Passed,
            };
        Fleet.Start("a");
        Fleet.WaitFor("B.T2");

        SharedRun? report = null;
        Fleet.Until(() =>
        {
            report = Fleet.Report(timeout: 0);
            return Fleet.ReportSaid.Contains("failed on node a: B.T1: broke on a");
        });

        Assert.Contains("failed on node a: B.T1: broke on a", Fleet.ReportSaid);
        Assert.Equal(["A.T1", "A.T2"], Fleet.Names(report!));
        Assert.EndsWith("3 units of 4 did not finish: B, C, D", report!.Problems[^1]);
    }

    [SkippableFact]
    public void A_report_waits_for_a_teardown_and_fails_with_it()
    {
        Fleet.Teardown = () =>
        {
            Fleet.Until(() => Fleet.ReportSaid.Any(line => line.Contains("8 of 8 tests", StringComparison.Ordinal)));
            return "ParallelTeardown failed";
        };
        var node = Fleet.Start("a");
        Fleet.Until(() => node.Results.Count == 8);

        Assert.EndsWith("node a: ParallelTeardown failed", Assert.Single(Fleet.Report().Problems));
    }
}
