using static ParallelTestSdk.PackageTests.Impact.ImpactRuns;
using static ParallelTestSdk.PackageTests.Impact.RecordedShop;

namespace ParallelTestSdk.PackageTests.Impact;

/// <summary>Shards, <c>plan</c> and the queue divide the two classes that an edit leaves of four.</summary>
public class NodeTests
{
    private static readonly Lazy<Checkout> Edited = new(() =>
        Copy().Replace("Parts/Prices.cs", "Math.Round(price,", "Math.Round(price, 0,").Build()
    );

    /// <summary>A deal of all four classes would put the two that must run together.</summary>
    private static readonly Scenario Node = Skipping
        .Option("ParallelWorkers", "1")
        .Log($"OnXunit2/{Inputs}:500", $"OnXunit2/{Prices}:250", $"OnXunit2/{Refunds}:240", $"OnXunit2/{Shipping}:1");

    [Fact]
    public void Two_shards_run_a_class_each_the_merge_has_every_test_and_their_receipts_add_up()
    {
        Checkout[] nodes = [Edited.Value.Copy(), Edited.Value.Copy()];

        Run[] shards =
        [
            nodes[0].Run(Node.Option("ParallelShard", "1/2")).ShouldPass().ShouldRunOnly(Prices),
            nodes[1].Run(Node.Option("ParallelShard", "2/2")).ShouldPass().ShouldRunOnly(Refunds),
        ];
        var results = shards.Select(shard => Path.Combine(shard.Folder, Run.ResultsFolderName));

        ShouldAccountForEveryTest(PackedTool.Run(["merge", .. results, "--output", "."]), shards);

        var store = Scratch.NewRunFolder("store");
        foreach (var file in nodes.SelectMany(node => Directory.GetFiles(node.Store, "*.receipts")))
        {
            File.Copy(file, Path.Combine(store, Path.GetFileName(file)), overwrite: true);
        }

        nodes[0].Run(Skipping.Option("ParallelImpactStore", store)).ShouldPass().ShouldRunNoTest();
    }

    [Fact]
    public void Plan_needs_nodes_only_for_what_is_left()
    {
        var shop = Edited.Value.Copy();
        Run Plan(params string[] subject)
        {
            string[] command = [PackedTool.Assembly, "plan", "--log", Scenario.LogFile, "--workers", "1", .. subject];
            using var started = new StartedRun("plan", Node, command);
            return started.Wait().ShouldPass();
        }

        // The default target leaves a node 540 s for tests.
        Plan().ShouldSay("2 nodes");
        Plan(shop.Target, "--", "--no-build", "-p:ParallelImpact=skip").ShouldSay("1 node of").ShouldRunNoTest();
    }

    [SkippableFact]
    public void A_queue_follows_its_first_nodes_receipts_and_the_report_has_every_test()
    {
        using var server = RedisServer.Start();
        Scenario Of(string name) =>
            Node.Variable("ParallelQueue", server.Url).Option("ParallelRunId", "42").Option("ParallelNodeId", name);
        var withoutReceipts = Edited.Value.Copy();
        Directory.Delete(withoutReceipts.Store, recursive: true);

        using var started = Edited.Value.Copy().Start(Of("first").Script($"{Prices}.Rounds=wait:joined"));
        started.WaitForRecord($"{Prices}.Rounds");
        using var joined = withoutReceipts.Start(Of("second"));
        joined.WaitForRecord($"{Refunds}.Rounds");
        started.Open("joined");

        Run[] nodes =
        [
            started.Wait().ShouldPass().ShouldRunOnly(Prices),
            joined.Wait().ShouldPass().ShouldRunOnly(Refunds),
        ];
        ShouldAccountForEveryTest(PackedTool.Run("report", "--queue", server.Url, "--run-id", "42"), nodes);
    }

    private static void ShouldAccountForEveryTest(Run gate, Run[] nodes)
    {
        var merged = Trx.Load(Path.Combine(gate.ShouldPass().Folder, "results.trx"));

        Assert.Equal(TestCount, merged.Results.Count);
        Assert.Equal([Inputs, Shipping], merged.UnchangedClasses());
        Assert.Equal(
            merged.Results.Select(result => result.FullName).Order(),
            nodes.SelectMany(node => node.Trx.Results).Select(result => result.FullName).Order()
        );
    }
}
