using System.Text.Json.Nodes;

namespace ParallelTestSdk.PackageTests;

public class QuarantineTests
{
    private const string Flaky = "Ordinary.Alpha.One";
    private const string Broken = "Ordinary.Beta.Two";
    private const string Cured = "Ordinary.Beta.Three";

    private static readonly Scenario Recording = Scenario
        .Workers(1)
        .Filter("FullyQualifiedName~Ordinary.Alpha.|FullyQualifiedName~Ordinary.Beta.")
        .Option("ParallelRetries", "1")
        .Option("ParallelQuarantineRecord", "true");

    [SkippableTheory]
    [InlineData("Xunit2", "json", 2)]
    [InlineData("NUnit4", "csv", 1)]
    [InlineData("MSTest4", "redis", 2)]
    [InlineData("Xunit3", "dynamodb", 1)]
    [InlineData("Xunit2", "sheet", 1)]
    public void A_run_records_a_flaky_test_excuses_a_listed_one_and_releases_a_cured_one(
        string sample,
        string store,
        int workers
    )
    {
        using var redis = store == "redis" ? RedisServer.Start(new() { Password = "dummy-secret" }) : null;
        using var emulator = store == "dynamodb" ? DynamoDbServer.Start() : null;
        using var sheets = store == "sheet" ? new SheetsServer() : null;
        var folder = Scratch.NewRunFolder("list");
        var sheetUrl = sheets is null ? null : SheetsServer.Url;
        var list = redis?.Url ?? emulator?.Url ?? sheetUrl ?? Path.Combine(folder, $"list.{store}");
        var key = sheets?.WriteKey(folder) ?? "";
        var variables = new Dictionary<string, string> { [SheetsServer.KeyVariable] = key };
        PackedTool.RunIn(folder, variables, "quarantine", "add", Broken, Cured, "--list", list).ShouldPass();

        var run = Sample
            .Named(sample)
            .Run(
                Recording
                    .Option("ParallelWorkers", $"{workers}")
                    .Variable("ParallelQuarantine", list)
                    .Variable(SheetsServer.KeyVariable, key)
                    .Option("ParallelQuarantineRelease", "1")
                    .Script($"{Flaky}=fail:too slow@first:1", $"{Broken}=fail:still broken")
            );

        run.ShouldPass().ShouldSay("quarantined 1 flaky test").ShouldSay("released 1 test").ShouldSay("still broken");
        Assert.Single(run.OurLines, line => line.StartsWith("1 quarantined test failed", StringComparison.Ordinal));
        Assert.DoesNotContain("dummy-secret", run.Output);
        var excused = Assert.Single(run.Trx.Results, result => result.Outcome != "Passed");
        Assert.Equal((6, Broken, "NotExecuted"), (run.Trx.Results.Count, excused.FullName, excused.Outcome));
        Assert.Contains("still broken", excused.Message + excused.Output);

        var listed = Listed(variables, "--list", list);
        Assert.Equal([Flaky, Broken], listed.Keys.Order());
        Assert.Equal(sample, (string?)listed[Flaky]["assembly"]);
        Assert.Contains("too slow", (string?)listed[Flaky]["lastFailure"]);
        Assert.Contains("still broken", (string?)listed[Broken]["lastFailure"]);
    }

    [Fact]
    public void The_failsafe_records_nothing_and_an_unlisted_failure_stands()
    {
        var run = Sample
            .Named("Xunit2")
            .Run(
                Recording
                    .Option("ParallelQuarantine", "list.json")
                    .Option("ParallelQuarantineLimit", "2")
                    .Script("Ordinary.Alpha.*=fail@first:1", $"{Broken}=fail")
            );

        run.ShouldFail().ShouldSay("3 new tests passed only on retry, more than ParallelQuarantineLimit (2)");
        Assert.False(File.Exists(Path.Combine(run.Folder, "list.json")));
    }

    [Fact]
    public void The_name_that_vstest_prints_excuses_its_test_and_no_other()
    {
        const string List = "assembly,test\nNUnit4,Row(2)\nNUnit4,One\nNUnit4,Ordinary.Beta.Tow\n";

        var run = Sample
            .Named("NUnit4")
            .Run(
                Scenario
                    .Workers(1)
                    .Option("ParallelInclude", "include.txt")
                    .File("include.txt", "Ordinary.Beta\nRow(2)\n")
                    .Option("ParallelQuarantine", "list.csv")
                    .File("list.csv", List)
                    .Script("Rows.Twins.Row(2)=fail", "Ordinary.Beta.One=fail")
            );

        run.ShouldFail()
            .ShouldSay("1 quarantined test failed")
            .ShouldSay("the quarantine entry 'One' excuses nothing")
            .ShouldSay("'Ordinary.Beta.Tow' matches no test of NUnit4; the nearest name is 'Ordinary.Beta.Two'");
        Assert.Equal(
            "Ordinary.Beta.One",
            Assert.Single(run.Trx.Results, result => result.Outcome == "Failed").FullName
        );
    }

    [Fact]
    public void A_store_out_of_reach_excuses_nothing()
    {
        var run = Sample
            .Named("NUnit4")
            .Run(
                Recording
                    .Option("ParallelRetries", "0")
                    .Script($"{Broken}=fail")
                    .Variable("ParallelQuarantine", $"redis://:dummy-secret@127.0.0.1:{ServerProcess.FreePort()}")
            );

        run.ShouldFail().ShouldSay("could not be read").ShouldSay("No failure is excused");
        Assert.Equal(6, run.Tests.Count);
        Assert.DoesNotContain("dummy-secret", run.Output);
    }

    [Fact]
    public void A_damaged_list_stops_the_run() =>
        Sample
            .Named("MSTest4")
            .Run(Recording.Option("ParallelQuarantine", "list.csv").File("list.csv", "test\n<<<<<<< HEAD\n"))
            .ShouldFail()
            .ShouldSay("PTS002")
            .ShouldSay("list.csv(2)")
            .ShouldRunNoTest();

    [Fact]
    public void A_users_own_store_gets_the_entry_with_the_users_fields()
    {
        var sample = Sample.Named("TestLibrary");
        var share = Scratch.NewRunFolder("share");

        sample
            .Run(
                Scenario
                    .Workers(1)
                    .Filter("FullyQualifiedName=Sharing.Holder.Shares_a_result")
                    .Script("Sharing.Holder.Shares_a_result=fail@first:1")
                    .Option("ParallelRetries", "1")
                    .Option("ParallelQuarantineRecord", "true")
                    .Option("ParallelQuarantine", share)
                    .Option("ParallelQuarantineStore", "Stores.FolderStore")
                    .Variable("COMMIT", "0012345")
            )
            .ShouldPass();

        var listed = Listed([], "--list", share, "--store", "Stores.FolderStore", "--test-assembly", sample.Assembly);
        Assert.Equal("0012345", (string?)listed["Sharing.Holder.Shares_a_result"]["commit"]);
    }

    private static Dictionary<string, JsonNode> Listed(Dictionary<string, string> variables, params string[] store)
    {
        var folder = Scratch.NewRunFolder("tool");
        var run = PackedTool
            .RunIn(folder, variables, ["quarantine", "list", "--format", "json", .. store])
            .ShouldPass();
        var entries = JsonNode.Parse(run.Output)!["tests"]!.AsArray();
        return entries.ToDictionary(entry => (string)entry!["test"]!, entry => entry!);
    }
}
