using System.Text;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Plan;

namespace ParallelTestSdk.UnitTests.Sharding;

public class NodePlannerTests
{
    /// <summary>Version 1, with a field of some later release.</summary>
    private const string Sample = """
        { "version": 1, "shards": 2, "later": [1], "projects": [ { "assembly": "Shop", "framework": "net10.0",
          "units": [ { "shard": 1, "classes": [{ "name": "日本語", "methods": 12, "seconds": 41.5 }] },
          { "shard": 2, "classes": [{ "name": "B", "methods": 3 }], "alone": true } ] } ] }
        """;

    [Theory]
    [InlineData(600, 1, 10, 60, 1, "2 nodes, 360: the fewest that meet the target of 10 m 0 s")]
    [InlineData(600, 1, 10, 0, 1, "1 nodes, 600: the fewest that meet the target of 10 m 0 s")]
    [InlineData(600, 1, 10, 60, 2, "1 nodes, 360: the fewest that meet the target of 10 m 0 s")]
    [InlineData(600, 3, 10, 60, 1, "3 nodes, 260: the fewest allowed that meet the target of 10 m 0 s")]
    [InlineData(180, 1, 3, 60, 1, "3 nodes, 260: the target of 3 m 0 s needs more nodes than the maximum of 3")]
    [InlineData(90, 1, 50, 60, 2, "6 nodes, 110: the target of 90.0 s is out of reach: C0 takes 50.0 s")]
    [InlineData(30, 1, 50, 60, 4, "3 nodes, 110: the target of 30.0 s is out of reach: a node's start-up takes 60.0 s")]
    public void Picks_the_fewest_nodes_that_help_over_all_projects(
        double target,
        int min,
        int max,
        double startup,
        int workers,
        string expected
    )
    {
        var chosen = new NodePlanner(
            [Project("A", [50, 50, 50]), Project("B", [.. Enumerable.Repeat<double?>(50, 8), null])],
            new(target, min, max, startup, workers)
        ).Plan();

        Assert.Equal(expected, $"{chosen.Plan.Shards} nodes, {chosen.Seconds!.Max():0}: {chosen.Reason}");
        Assert.Equal(
            Enumerable.Range(1, chosen.Plan.Shards),
            chosen.Plan.Projects.SelectMany(project => project.Units).Select(unit => unit.Shard).Distinct().Order()
        );
    }

    [Fact]
    public void Units_that_run_alone_gain_nothing_from_workers()
    {
        var project = Project("A", [100, 100]);
        var goal = new NodeGoal(100, 1, 10, 0, 8);

        Assert.Equal(1, new NodePlanner([project], goal).Plan().Plan.Shards);
        Assert.Equal(
            2,
            new NodePlanner(
                [project with { Units = [.. project.Units.Select(unit => unit with { Alone = true })] }],
                goal
            )
                .Plan()
                .Plan.Shards
        );
    }

    [Fact]
    public void Without_times_it_takes_the_most_nodes_that_have_work()
    {
        var goal = new NodeGoal(600, 1, 5, 60, 2);

        Assert.Equal(3, new NodePlanner([Project("A", [null, null, null])], goal).Plan().Plan.Shards);
        Assert.Equal(5, new NodePlanner([], goal).Plan().Plan.Shards);
    }

    [Fact]
    public void A_plan_of_version_1_opens_also_as_PowerShell_saves_it_and_is_written_back_the_same()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["plan.json"], Sample, Encoding.Unicode);
        ShardPlan.Read(folder["plan.json"]).Write(folder["again.json"]);

        var plan = ShardPlan.Read(folder["again.json"]);

        Assert.Equal(
            [(1, false, new PlannedClass("日本語", 12, 41.5)), (2, true, new("B", 3, null))],
            plan.UnitsOf("Shop", "net10.0").Select(unit => (unit.Shard, unit.Alone, unit.Classes.Single()))
        );
        Assert.Empty(plan.UnitsOf("Shop", "net8.0"));
    }

    [Theory]
    [InlineData("\"version\": 1", "\"version\": 2", "has version 2")]
    [InlineData("\"version\": 1,", "", "is not a plan")]
    [InlineData("\"shards\": 2", "\"shards\": 3", "is a plan for 3 shards")]
    [InlineData("\"shard\": 2", "\"shard\": 3", "a 'shard' from 1 to 2")]
    [InlineData("41.5", "-1", "must be a time")]
    [InlineData("\"units\"", "\"unit\"", "each with 'assembly' and 'units'")]
    [InlineData("41.5", "41,5", "plan.json(2) is not the JSON of a plan")]
    public void A_plan_that_cannot_be_followed_is_an_error(string good, string bad, string expected)
    {
        using var folder = new TempFolder();
        var options = new ShardOptions(
            new(1, 2),
            folder.Write("plan.json", Sample.Replace(good, bad, StringComparison.Ordinal))
        );

        Assert.Contains(
            expected,
            Assert.Throws<UserErrorException>(() => ShardPlan.For(options)).Message,
            StringComparison.Ordinal
        );
    }

    private static PlannedProject Project(string name, double?[] seconds) =>
        new(name, "net10.0", [.. seconds.Select((time, index) => new PlannedUnit(1, [new($"C{index}", 1, time)]))]);
}
