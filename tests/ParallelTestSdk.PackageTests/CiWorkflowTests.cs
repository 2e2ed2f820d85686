using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace ParallelTestSdk.PackageTests;

/// <summary>Runs the commands of docs/ci.md, read from that page, in one workspace for all nodes.</summary>
public class CiWorkflowTests
{
    private const string Log = "times/runtimes.log";

    [Fact]
    public void GitHub_Actions_plans_a_solution_and_runs_each_test_once()
    {
        Sample[] samples = [Sample.Named("Xunit2"), Sample.Named("NUnit4")];
        var plain = Array.ConvertAll(samples, sample => sample.PlainRun(Scenario.Workers(0)));
        var build = new Workflow(
            "GitHub Actions",
            [.. samples, Sample.Named("Empty"), Sample.WithoutPackage("Xunit2Old")]
        );
        build.Tool(["merge", "--seed", .. plain.Select(run => run.Trx.Path), "--log", Log]).ShouldPass();
        Assert.Contains("NUnit4/Parameterised.WithArguments", Run.ReadLog(build[Log]).Select(entry => entry.Key));

        // The nine minutes that are left after a node's start-up hold four of these on its four workers.
        File.AppendAllLines(
            build[Log],
            Stacks
                .OrdinaryClasses.Select((name, index) => $"{samples[index % 2].Name}/{name}:500")
                .Append("NUnit4/Gone:1")
        );
        var before = File.ReadAllText(build[Log]);
        build
            .Step("parallel-tests plan")
            .ShouldPass()
            .ShouldRunNoTest()
            .ShouldSay("in 3 projects")
            .ShouldSay("2 nodes of 4 workers")
            .ShouldSay("expected: 9 m 2")
            .ShouldSay("warning: Xunit2Old lacks ParallelTestSdk");

        build.Solution([.. samples, Sample.Named("Empty")]);
        var shards = JsonNode.Parse(File.ReadAllText(build["matrix.json"]))!["shard"]!
            .AsArray()
            .Select(shard => (string)shard!)
            .ToList();
        var nodes = shards.ConvertAll(shard =>
            build
                .Step(
                    "dotnet test",
                    "GITHUB_ACTIONS=true",
                    "GITHUB_RUN_ID=7",
                    "GITHUB_RUN_ATTEMPT=1",
                    $"matrix.shard={shard}"
                )
                .ShouldPass()
                .ShouldSay("by the plan;")
        );

        Assert.Equal(["1/2", "2/2"], shards);
        Assert.Equal(
            plain.SelectMany(run => run.TestNames).Order(StringComparer.Ordinal),
            nodes.SelectMany(node => node.TestNames).Order(StringComparer.Ordinal)
        );
        Assert.Equal(before, File.ReadAllText(build[Log]));

        build.Step("parallel-tests merge", "GITHUB_ACTIONS=true", "GITHUB_RUN_ID=7").ShouldPass();
        var merged = Trx.Load(build["merged/results.trx"]);
        Assert.Equal("Completed", merged.Outcome);
        Assert.Equal(
            plain.Sum(run => run.Trx.Results.Count(result => result.Outcome == "Passed")),
            merged.Results.Count(result => result.Outcome == "Passed")
        );
        Assert.Contains(merged.Results, result =>
            result.Output.Contains("written by the test", StringComparison.Ordinal)
        );
        Assert.Equal(merged.Results.Count, XElement.Load(build["merged/junit.xml"]).Descendants("testcase").Count());
        Assert.DoesNotContain(Run.ReadLog(build[Log]), entry => entry.Value >= 500 || entry.Key == "NUnit4/Gone");
    }

    [Fact]
    public void GitLab_stays_red_until_every_shard_has_passed_on_one_plan()
    {
        var build = new Workflow("GitLab", [Sample.Named("MSTest4")]);
        var job = 0;
        Run Node(int index, params string[] variables) =>
            build.Step(
                "dotnet test",
                [
                    "GITLAB_CI=true",
                    "CI_PIPELINE_ID=7",
                    $"CI_JOB_ID={++job}",
                    $"CI_NODE_INDEX={index}",
                    "CI_NODE_TOTAL=2",
                    .. variables,
                ]
            );

        // Merging updates the log; the nodes get theirs as an artifact of the first job.
        Run Merge()
        {
            var run = build.Step("parallel-tests merge", "GITLAB_CI=true", "CI_PIPELINE_ID=7");
            File.Delete(build[Log]);
            return run;
        }

        var red = Node(1, "PROBE_SCRIPT=Ordinary.*=fail-oddly").ShouldFail();
        Merge().ShouldFail().ShouldSay("shard 2/2 is missing");
        Node(2).ShouldPass();
        var failedTest = red.TestNames.First(name => name.StartsWith("Ordinary.", StringComparison.Ordinal));
        Merge().ShouldFail().ShouldSay($"failed: {failedTest}");
        Assert.Equal("Failed", Trx.Load(build["merged/results.trx"]).Outcome);

        File.WriteAllText(build[Log], "MSTest4/Ordinary.Alpha:60\n");
        Node(1).ShouldPass();
        Merge().ShouldFail().ShouldSay("come from different plans");

        Assert.Equal(red.TestNames, Node(1).ShouldPass().TestNames);
        Merge().ShouldPass().ShouldSay("an earlier attempt of shard 1/2, which failed, is replaced");
    }

    [Fact]
    public void Azure_Pipelines_passes_an_empty_shard_and_not_an_empty_project()
    {
        var build = new Workflow("Azure Pipelines", [Sample.Named("MSTest4")]);
        File.WriteAllText(
            build["strict.runsettings"],
            "<RunSettings><RunConfiguration>"
                + "<TreatNoTestsAsError>true</TreatNoTestsAsError>"
                + "</RunConfiguration></RunSettings>"
        );
        Run Node(int index, string filter) =>
            build.Step(
                "dotnet test",
                "TF_BUILD=True",
                "BUILD_BUILDID=7",
                $"SYSTEM_JOBPOSITIONINPHASE={index}",
                "SYSTEM_TOTALJOBSINPHASE=2",
                $"VSTestTestCaseFilter={filter}",
                $"VSTestSetting={build["strict.runsettings"]}"
            );

        Run[] nodes = [Node(1, "Ordinary.Beta").ShouldPass(), Node(2, "Ordinary.Beta").ShouldPass()];

        Assert.Equal([0, 3], nodes.Select(node => node.Tests.Count).Order());
        build
            .Step("parallel-tests merge", "TF_BUILD=True", "BUILD_BUILDID=7")
            .ShouldPass()
            .ShouldSay("2 runs: 3 passed");
        Node(1, "NoSuchTest").ShouldFail().ShouldSay("TreatNoTestsAsError");
    }

    [Fact]
    public void Tests_that_cannot_be_shared_out_all_run_and_a_plain_run_is_refused()
    {
        var sample = Sample.Named("NUnit4");
        var shard = Scenario.Ordinary(2).Option("ParallelShard", "2/2");

        var whole = sample
            .Run(shard.With("--", "NUnit.DiscoveryMethod=Legacy"))
            .ShouldPass()
            .ShouldSay("as every shard does");

        Assert.Equal(Stacks.OrdinaryTests, whole.TestNames);
        PackedTool
            .RunIn(whole.Folder, "merge", Run.ResultsFolderName)
            .ShouldFail()
            .ShouldSay("shard 1/2 is missing")
            .ShouldSay("18 passed");
        sample
            .Run(shard.Option("StartupHookSupport", "false"))
            .ShouldFail()
            .ShouldSay("PTS004: ParallelShard cannot be applied")
            .ShouldRunNoTest();
    }
}
