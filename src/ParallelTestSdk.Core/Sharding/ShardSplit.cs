using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Sharding;

/// <summary>One project's units, dealt to the shards. Every node works it out for itself, so it rests on nothing that nodes may see differently.</summary>
internal sealed class ShardSplit
{
    private readonly Inventory inventory;
    private readonly List<Unit>[] shares;

    /// <param name="log">The log that all nodes were given, or an empty one.</param>
    /// <param name="planned">The project's units in the plan that nodes follow, if there is one.</param>
    public ShardSplit(
        Inventory inventory,
        SuiteFacts facts,
        RunOptions options,
        int count,
        RuntimeLog log,
        IReadOnlyList<PlannedUnit>? planned = null
    )
    {
        this.inventory = inventory;
        var byHash = options.GroupBy == GroupBy.Hash;
        var times = new Estimates(inventory, log, options.UnknownRuntime);
        var byTime = times.AreTimes && options.GroupBy is not (GroupBy.Hash or GroupBy.Count);

        // Methods are counted and not rows, whose number may differ between processes: two random rows can be one.
        var weights = new RuntimeLog();
        foreach (var testClass in inventory.Classes)
        {
            weights.Set(inventory.Assembly, testClass.Name, byTime ? times.Of(testClass) : Methods(testClass.Tests));
        }

        List<Unit>[] Deal(IEnumerable<Unit> units, int into) =>
            byHash ? Grouping.ByHash(units, into, options.Seed) : Grouping.ByWeight(units, into, unit => unit.Seconds);
        Units = UnitBuilder.Build(inventory, new(inventory, weights, null), facts, options.Isolation, Deal, Warnings);
        var places = Places(planned ?? []);
        var dealt = Deal(Units.Where(unit => !places.ContainsKey(unit.Name)), count);

        // The first share is the heaviest. Each project starts at another shard, or the first would get that of them all.
        var turn = byHash ? 0 : (int)(StableHash.Of(inventory.Assembly) % (ulong)count);
        shares = [.. Enumerable.Range(0, count).Select(index => dealt[(index + count - turn) % count])];
        Units.FindAll(unit => places.ContainsKey(unit.Name)).ForEach(unit => shares[places[unit.Name] - 1].Add(unit));

        var how =
            byHash ? "by hash"
            : byTime ? "by runtime"
            : "by count";
        How =
            planned is null ? how
            : places.Count == Units.Count ? "by the plan"
            : $"by the plan, and {Words.Count(Units.Count - places.Count, "unit")} that it lacks {how}";
        Digest = Fingerprint.Digest(
            shares.SelectMany(share =>
                share
                    .SelectMany(unit => unit.Tests.Select(test => test.Class).Distinct())
                    .Order(StringComparer.Ordinal)
                    .Select(name =>
                        string.Create(
                            CultureInfo.InvariantCulture,
                            $"{name}:{weights.Find(inventory.Assembly, name):0.000}"
                        )
                    )
                    .Append("/")
            )
        );
    }

    public List<Unit> Units { get; }

    public List<string> Warnings { get; } = [];

    public string How { get; }

    /// <summary>Of each class's shard and weight. With the weight, nodes that read different logs are found out even on a day when their shares agree.</summary>
    public string Digest { get; }

    public static int Methods(IEnumerable<TestEntry> tests) => tests.DistinctBy(test => test.Method).Count();

    /// <summary>A shard's tests, in the order of discovery.</summary>
    public Inventory Of(int shard)
    {
        var own = shares[shard - 1].SelectMany(unit => unit.Tests).ToHashSet();
        return new(inventory.Assembly, inventory.Tests.Where(own.Contains));
    }

    /// <summary>
    /// The groups that have classes in a shard. MaxAtOnce made that many chains for all shards together, so a node,
    /// which binds its classes anew, may make only as many as it was dealt.
    /// </summary>
    public List<ClassGroup> GroupsOf(int shard, IEnumerable<ClassGroup> groups) =>
        [
            .. from entry in groups
            let chains = shares[shard - 1].Count(unit => unit.Tests.Any(entry.Pattern.Matches))
            where chains > 0
            select entry with
            {
                MaxAtOnce = Math.Min(entry.MaxAtOnce, chains),
            },
        ];

    /// <summary>The shard of each unit that the plan knows. One whose classes the plan parts goes whole, where its slowest class does.</summary>
    private Dictionary<string, int> Places(IReadOnlyList<PlannedUnit> planned)
    {
        var known = planned
            .SelectMany(unit => unit.Classes.Select(entry => (entry.Name, entry.Seconds, unit.Shard)))
            .DistinctBy(entry => entry.Name)
            .ToDictionary(entry => entry.Name);
        return Units
            .Select(unit =>
                (
                    unit.Name,
                    Classes: unit.Tests.Select(test => test.Class)
                        .Distinct()
                        .Where(known.ContainsKey)
                        .Order(StringComparer.Ordinal)
                        .Select(name => known[name])
                        .ToList()
                )
            )
            .Where(unit => unit.Classes.Count > 0)
            .ToDictionary(unit => unit.Name, unit => unit.Classes.MaxBy(entry => entry.Seconds ?? 0).Shard);
    }
}
