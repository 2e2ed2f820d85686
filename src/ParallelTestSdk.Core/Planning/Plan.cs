using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Planning;

/// <summary>What runs where, and in what order.</summary>
/// <param name="Units">The units that workers run side by side.</param>
/// <param name="Workers">The most workers that are busy at once.</param>
/// <param name="How">The grouping and its reason, in words.</param>
/// <param name="HasTimes">Whether the units' seconds are times, and not only counts of tests.</param>
internal sealed record Plan(Inventory Inventory, IReadOnlyList<Unit> Units, int Workers, string How, bool HasTimes)
{
    /// <summary>
    /// Each worker's part of <see cref="Units"/>, which may be empty. Null when the workers take units from a queue.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<Unit>>? Shares { get; init; }

    /// <summary>If set, the queue gives out <see cref="Units"/> in exactly these batches.</summary>
    public IReadOnlyList<IReadOnlyList<Unit>>? Batches { get; init; }

    /// <summary>The tests of the inventory that ParallelImpact skips. They are in no unit.</summary>
    public IReadOnlyList<TestEntry> Unchanged { get; init; } = [];

    /// <summary>Units that failed last time, which run before the others.</summary>
    public IReadOnlyList<Unit> First { get; init; } = [];

    /// <summary>Units that run after the others, in one host.</summary>
    public IReadOnlyList<Unit> Alone { get; init; } = [];

    /// <summary>All units as they were before slow classes were split. Null if none was.</summary>
    public IReadOnlyList<Unit>? WholeUnits { get; init; }

    /// <summary>The seconds that a batch costs beyond its tests.</summary>
    public double HostCost { get; init; }

    /// <summary>
    /// If it is above <see cref="Workers"/>, the run adds workers up to this number while its tests turn out to wait.
    /// </summary>
    public int MaxWorkers { get; init; }

    /// <summary>The user asked for <c>ParallelWorkers=fastest</c>, and so needs no advice on the count.</summary>
    public bool IsFastest { get; init; }

    /// <summary>Whether an idle worker may take over classes that were given to another.</summary>
    public bool MayRebalance { get; init; }

    public Inventory ToRun =>
        Unchanged.Count == 0 ? Inventory : new Inventory(Inventory.Assembly, Inventory.Tests.Except(Unchanged));

    public IEnumerable<Unit> AllUnits => First.Concat(Units).Concat(Alone);
}
