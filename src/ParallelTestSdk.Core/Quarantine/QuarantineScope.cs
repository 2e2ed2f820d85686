using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Quarantine;

/// <summary>What a run knows of the tests that the entries of a quarantine list may be meant for.</summary>
/// <param name="Inventory">All that discovery found, before any list or shard narrows it.</param>
internal sealed record QuarantineScope(Inventory Inventory)
{
    /// <summary>The user's filter has kept tests out of the inventory.</summary>
    public bool IsFiltered { get; init; }

    /// <summary>Another target framework may have tests that this one lacks.</summary>
    public bool HasManyFrameworks { get; init; }

    /// <summary>Whether other projects may read the list too. It may search the disk.</summary>
    public Func<bool> MayBeShared { get; init; } = () => false;

    /// <summary>Whether another class of the assembly, filtered out or not, has a method of the test's name.</summary>
    public Func<TestEntry, bool> HasNamesake { get; init; } = _ => true;
}
