using CsCheck;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Sharding;

public class ShardSplitTests
{
    private static readonly Inventory Four = Suites.Of(("A", 6), ("B", 3), ("C", 2), ("D", 1));

    private static readonly Gen<SampleClass> AnyClass = Gen.Select(
        Gen.Int[1, 4],
        Gen.Int[0, 3],
        Gen.Int[-2, 5],
        (methods, kind, seconds) => new SampleClass(methods, InCollection: kind == 0, seconds >= 0 ? seconds : null)
    );

    [Fact]
    public void Every_test_is_in_one_shard_whatever_the_order_and_rows_that_a_node_discovers() =>
        Gen.Select(AnyClass.Array[0, 20], Gen.Int[1, 25], Gen.OneOfConst("Auto", "Count", "Hash"))
            .Sample((classes, count, mode) => AssertNodesAgree(classes, count, mode));

    [Theory]
    [InlineData("Auto", true, "by runtime: A B C | D")]
    [InlineData("Auto", false, "by count: A | B C D")]
    [InlineData("Count", true, "by count: A | B C D")]
    public void Shards_are_balanced_by_the_log_else_by_count(string mode, bool logged, string expected)
    {
        var split = new ShardSplit(
            Four,
            SuiteFacts.None,
            Suites.Options($"GroupBy={mode}"),
            count: 2,
            logged ? Suites.Log(("A", 1), ("B", 1), ("C", 1), ("D", 9)) : new RuntimeLog()
        );

        Assert.Equal(expected, $"{split.How}: {string.Join(" | ", Shares(split, 2).Order())}");
    }

    [Fact]
    public void A_hash_goes_by_the_seed_and_not_by_the_log()
    {
        var suite = Suites.Of([.. Enumerable.Range(0, 30).Select(index => ($"C{index}", 1))]);
        ShardSplit By(string seed, RuntimeLog log) =>
            new(suite, SuiteFacts.None, Suites.Options("GroupBy=Hash", $"ParallelSeed={seed}"), count: 3, log);

        Assert.Equal(By("a", new RuntimeLog()).Digest, By("a", Suites.Log(("C1", 50))).Digest);
        Assert.NotEqual(Shares(By("a", new RuntimeLog()), 3), Shares(By("b", new RuntimeLog()), 3));
    }

    [Fact]
    public void Small_projects_do_not_all_land_on_the_first_shard() =>
        Assert.Equal(
            [1, 2, 3],
            Enumerable
                .Range(0, 20)
                .Select(index => new ShardSplit(
                    new Inventory($"Project{index}", [Suites.Test("A", "M")]),
                    SuiteFacts.None,
                    Suites.Options(),
                    count: 3,
                    new RuntimeLog()
                ))
                .Select(split => Shares(split, 3).IndexOf("A") + 1)
                .Distinct()
                .Order()
        );

    [Fact]
    public void A_stale_plan_is_followed_as_far_as_units_stay_whole()
    {
        var facts = new SuiteFacts(
            new Dictionary<string, ClassFacts>
            {
                ["A"] = new() { Collection = "db" },
                ["B"] = new() { Collection = "db" },
            }
        );
        PlannedUnit[] planned =
        [
            Planned("A", shard: 1, seconds: 1),
            Planned("B", shard: 3, seconds: 5),
            Planned("C", shard: 2, seconds: 1),
            Planned("Gone", shard: 1, seconds: 1),
        ];

        var shares = Shares(new ShardSplit(Four, facts, Suites.Options(), count: 3, new RuntimeLog(), planned), 3);

        Assert.Equal(["", "C", "A B"], shares.Select(share => share.Replace("D", "", StringComparison.Ordinal).Trim()));
        Assert.Single(shares, share => share.Contains('D', StringComparison.Ordinal));
    }

    [Fact]
    public void MaxAtOnce_holds_for_all_shards_together()
    {
        var config = Suites.Config();
        config.Items.Add(
            new ConfigItem("ParallelGroup", "licences") { Metadata = { ["Match"] = "*", ["MaxAtOnce"] = "3" } }
        );
        var options = RunInputs.ReadOptions(config, cpus: 4, variables: _ => null);
        int[] Caps(int count)
        {
            var split = new ShardSplit(Four, SuiteFacts.None, options, count, new RuntimeLog());
            var groups = Enumerable
                .Range(1, count)
                .SelectMany(shard => split.GroupsOf(shard, options.Isolation.Groups));
            return [.. groups.Select(group => group.MaxAtOnce).Order()];
        }

        Assert.Equal([1, 2], Caps(2));
        Assert.Equal([1, 1, 1], Caps(5));
    }

    [Theory]
    [InlineData("ParallelShard=0/4", "PTS001: ParallelShard is '0/4'")]
    [InlineData("ParallelShard=5/4", "PTS001: ParallelShard is '5/4'")]
    [InlineData("ParallelShard=2", "PTS001: ParallelShard is '2'")]
    [InlineData("ParallelShard=/", "PTS001: ParallelShard is '/'")]
    [InlineData("ParallelShard=1/1001", "PTS001: ParallelShard is '1/1001'")]
    [InlineData("ParallelShard=Auto", "PTS001: ParallelShard is 'Auto'")]
    [InlineData("ParallelShardPlan=plan.json", "PTS004: ParallelShardPlan needs ParallelShard")]
    [InlineData("ParallelShard=1/2 ParallelQueue=redis://localhost", "PTS004: ParallelShard and ParallelQueue")]
    [InlineData("ParallelShard=1/2 ParallelLastFailed=only", "PTS004: ParallelShard and ParallelLastFailed=Only")]
    public void Bad_options_are_refused(string properties, string expected) =>
        Assert.StartsWith(
            expected,
            Assert
                .Throws<UserErrorException>(() =>
                    ShardOptions.Read(new OptionReader(Suites.Config(properties.Split(' ')).Properties), _ => null)
                )
                .MessageWithCode,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_shard_is_never_left_to_a_plain_run()
    {
        var options = Suites.Options("ParallelShard= 2 / 4 ");

        Assert.Equal(
            (new Shard(2, 4), true, "ParallelShard"),
            (options.Shard!.Shard, options.NeedsCoordinator, options.OptionThatForbidsPlainRun)
        );
    }

    private static void AssertNodesAgree(SampleClass[] classes, int count, string mode)
    {
        var classFacts = new Dictionary<string, ClassFacts>();
        var log = new RuntimeLog();
        foreach (var (index, sample) in classes.Index())
        {
            classFacts[$"C{index}"] = new ClassFacts { Collection = sample.InCollection ? "bound" : null };
            if (sample.LoggedSeconds is { } seconds)
            {
                log.Set(Suites.Assembly, $"C{index}", seconds);
            }
        }

        var facts = new SuiteFacts(classFacts);
        var options = Suites.Options($"GroupBy={mode}");

        var splits = Enumerable
            .Range(1, count)
            .Select(node => new ShardSplit(DiscoveredOn(node, classes), facts, options, count, log))
            .ToList();
        var shares = splits.Select((split, index) => split.Of(index + 1)).ToList();

        Assert.Single(splits.DistinctBy(split => split.Digest));
        Assert.Equal(
            facts.Classes.Keys.Order(),
            shares.SelectMany(share => share.Classes).Select(entry => entry.Name).Order()
        );
        Assert.InRange(
            shares.Count(share => share.Classes.Any(entry => facts.Of(entry.Name).Collection is not null)),
            0,
            1
        );
    }

    /// <summary>Each node finds other rows, and every second node finds the tests in reverse order.</summary>
    private static Inventory DiscoveredOn(int node, SampleClass[] classes)
    {
        var tests =
            from entry in classes.Index()
            from method in Enumerable.Range(0, entry.Item.Methods)
            from row in Enumerable.Range(0, 1 + ((node + entry.Index) % 3))
            select Suites.Test($"C{entry.Index}", $"M{method}", $"({node}, {row})");
        return new Inventory(Suites.Assembly, node % 2 == 0 ? tests : tests.Reverse());
    }

    private static PlannedUnit Planned(string className, int shard, double seconds) =>
        new(shard, [new PlannedClass(className, Methods: 1, seconds)]);

    private static List<string> Shares(ShardSplit split, int count) =>
        [
            .. Enumerable
                .Range(1, count)
                .Select(shard => string.Join(' ', split.Of(shard).Classes.Select(entry => entry.Name))),
        ];

    private sealed record SampleClass(int Methods, bool InCollection, int? LoggedSeconds);
}
