using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Sharding;

/// <summary>
/// One project's units, dealt to the shards. Every node computes the split for itself, so it must not depend on
/// anything that differs between nodes.
/// </summary>
internal sealed class ShardSplit
{
    private readonly Inventory inventory;
    private readonly string seed;
    private readonly bool byHash;
    private readonly bool byTime;
    private readonly List<Unit>[] shares;

    /// <param name="count">The number of shards.</param>
    /// <param name="log">The log that all nodes were given, or an empty one.</param>
    /// <param name="planned">The project's units in the plan that nodes follow, if there is one.</param>
    /// <param name="unchanged">The classes that ParallelImpact skips on every node.</param>
    public ShardSplit(
        Inventory inventory,
        SuiteFacts facts,
        RunOptions options,
        int count,
        RuntimeLog log,
        IReadOnlyList<PlannedUnit>? planned = null,
        IReadOnlySet<string>? unchanged = null
    )
    {
        var times = new Estimates(inventory, log, options.UnknownRuntime);
        this.inventory = inventory;
        seed = options.Seed;
        byHash = options.GroupBy == GroupBy.Hash;
        byTime = times.AreTimes && options.GroupBy is not (GroupBy.Hash or GroupBy.Count);
        if (DiagnosticLog.IsOn)
        {
            PlanLog.Coverage("shard", inventory, times, options.UnknownRuntime);
        }

        var weights = WeighClasses(times);
        var estimates = new Estimates(inventory, weights, unknownRuntime: null);
        Units = UnitBuilder.Build(inventory, estimates, facts, options.Isolation, Deal);
        UnitsLeft = Units.FindAll(unit => unchanged is null || !ClassesOf(unit).All(unchanged.Contains));
        var plannedShards = FindPlannedShards(planned ?? []);

        // With a plan, the split does not depend on the receipts, so it holds even where the nodes' stores differ.
        shares = DealToShards(count, plannedShards, dealtFirst: planned is null ? UnitsLeft : Units);
        var unplannedUnits = UnitsLeft.Count(unit => !plannedShards.ContainsKey(unit.Name));
        How = Describe(hasPlan: planned is not null, unplannedUnits);
        Digest = Fingerprint.Digest(DigestParts(weights));
    }

    public List<Unit> Units { get; }

    /// <summary>The units that ParallelImpact does not skip.</summary>
    public List<Unit> UnitsLeft { get; }

    /// <summary>How the units were dealt, in words.</summary>
    public string How { get; }

    /// <summary>
    /// A digest of each class's shard and weight. The weights reveal nodes that read different logs, even on a day when
    /// their shares happen to agree.
    /// </summary>
    public string Digest { get; }

    public static int CountMethods(IEnumerable<TestEntry> tests) => tests.DistinctBy(test => test.Method).Count();

    /// <summary>A shard's tests, in the order of discovery.</summary>
    public Inventory Of(int shard)
    {
        var own = shares[shard - 1].SelectMany(unit => unit.Tests).ToHashSet();
        return new Inventory(inventory.Assembly, inventory.Tests.Where(own.Contains));
    }

    /// <summary>
    /// The groups that have classes in a shard. A group's MaxAtOnce holds for all shards together. A node binds its
    /// classes into units again, so its limit is the number of the group's units that it was dealt.
    /// </summary>
    public List<ClassGroup> GroupsOf(int shard, IEnumerable<ClassGroup> groups)
    {
        var own = new List<ClassGroup>();
        foreach (var group in groups)
        {
            var units = shares[shard - 1].Count(unit => unit.Tests.Any(group.Pattern.Matches));
            if (units > 0)
            {
                own.Add(group with { MaxAtOnce = Math.Min(group.MaxAtOnce, units) });
            }
        }

        return own;
    }

    /// <summary>Writes the split to the diagnostic log. This node's shard comes first, as the list is cut.</summary>
    public void LogShares(int ownShard)
    {
        var weight = byTime ? "its time" : "its number of test methods";
        DiagnosticLog.Write(
            $"shard: {Words.Count(Units.Count, "unit")} dealt to {Words.Count(shares.Length, "shard")} {How}; "
                + (byHash ? $"the seed is '{Words.Safe(seed)}'" : $"a class weighs {weight}")
                + $"; the split's digest is {Digest}"
        );
        DiagnosticLog.Write($"shard: this node's {DescribeShare(ownShard)}");
        var others = Enumerable.Range(1, shares.Length).Where(shard => shard != ownShard).ToList();
        PlanLog.Lines("shard", others, DescribeShare);
    }

    private string DescribeShare(int shard) =>
        $"shard {shard}/{shares.Length} gets {PlanLog.Describe(shares[shard - 1], hasTimes: byTime)}";

    private RuntimeLog WeighClasses(Estimates times)
    {
        var weights = new RuntimeLog();
        foreach (var testClass in inventory.Classes)
        {
            // Methods are counted, not rows. Rows may differ between processes: two random rows can come out equal.
            var weight = byTime ? times.Of(testClass) : CountMethods(testClass.Tests);
            weights.Set(inventory.Assembly, testClass.Name, weight);
        }

        return weights;
    }

    private List<Unit>[] Deal(IEnumerable<Unit> units, int count) =>
        byHash ? Grouping.ByHash(units, count, seed) : Grouping.ByWeight(units, count, unit => unit.Seconds);

    /// <summary>
    /// The shard of each unit that the plan knows, by the unit's name. If the plan puts a unit's classes in different
    /// shards, the whole unit goes where its slowest class does.
    /// </summary>
    private Dictionary<string, int> FindPlannedShards(IReadOnlyList<PlannedUnit> planned)
    {
        var plannedClasses = new Dictionary<string, (double Seconds, int Shard)>();
        foreach (var unit in planned)
        {
            foreach (var entry in unit.Classes)
            {
                plannedClasses.TryAdd(entry.Name, (entry.Seconds ?? 0, unit.Shard));
            }
        }

        var shards = new Dictionary<string, int>();
        foreach (var unit in Units)
        {
            var known = ClassesOf(unit)
                .Where(plannedClasses.ContainsKey)
                .Order(StringComparer.Ordinal)
                .Select(name => plannedClasses[name])
                .ToList();
            if (known.Count > 0)
            {
                shards.Add(unit.Name, known.MaxBy(entry => entry.Seconds).Shard);
            }
        }

        return shards;
    }

    private List<Unit>[] DealToShards(int count, Dictionary<string, int> plannedShards, List<Unit> dealtFirst)
    {
        var dealt = Deal(dealtFirst.Where(unit => !plannedShards.ContainsKey(unit.Name)), count);

        // A skipped unit costs nothing, but some shard must report its tests.
        var skipped = Deal(Units.ExceptBy(dealtFirst.Select(unit => unit.Name), unit => unit.Name), count);

        // The first share gets the heaviest unit. Each project rotates its shares by its own offset, or else the first
        // shard would get the heaviest unit of every project.
        var offset = byHash ? 0 : (int)(StableHash.Of(inventory.Assembly) % (ulong)count);
        var rotated = new List<Unit>[count];
        for (var index = 0; index < count; index++)
        {
            rotated[(index + offset) % count] = [.. dealt[index], .. skipped[index]];
        }

        foreach (var unit in Units)
        {
            if (plannedShards.TryGetValue(unit.Name, out var shard))
            {
                rotated[shard - 1].Add(unit);
            }
        }

        return rotated;
    }

    private string Describe(bool hasPlan, int unplannedUnits)
    {
        if (!hasPlan)
        {
            return DescribeGrouping();
        }

        if (unplannedUnits == 0)
        {
            return "by the plan";
        }

        return $"by the plan, and {Words.Count(unplannedUnits, "unit")} that it lacks {DescribeGrouping()}";
    }

    private string DescribeGrouping()
    {
        if (byHash)
        {
            return "by hash";
        }

        return byTime ? "by runtime" : "by count";
    }

    private IEnumerable<string> DigestParts(RuntimeLog weights)
    {
        foreach (var share in shares)
        {
            foreach (var name in share.SelectMany(ClassesOf).Order(StringComparer.Ordinal))
            {
                var weight = weights.Find(inventory.Assembly, name);
                yield return string.Create(CultureInfo.InvariantCulture, $"{name}:{weight:0.000}");
            }

            yield return "/";
        }
    }

    private static IEnumerable<string> ClassesOf(Unit unit) => unit.Tests.Select(test => test.Class).Distinct();
}
