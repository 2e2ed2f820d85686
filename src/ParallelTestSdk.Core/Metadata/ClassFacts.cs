namespace ParallelTestSdk.Core.Metadata;

/// <summary>What a class declares in its metadata, and no test result tells.</summary>
internal sealed record ClassFacts
{
    public static readonly ClassFacts None = new();

    /// <summary>It has a fixture that runs before its first test.</summary>
    public bool HasSetup { get; init; }

    public bool HasTeardown { get; init; }

    /// <summary>Its xUnit collection, if it names one.</summary>
    public string? Collection { get; init; }

    /// <summary>It, one of its tests or its collection is marked to run while nothing else does.</summary>
    public bool Alone { get; init; }

    /// <summary>Its tests run in a set order.</summary>
    public bool Ordered { get; init; }

    /// <summary>xUnit has an orderer for the classes of its collection.</summary>
    public bool HasClassOrderer { get; init; }

    /// <summary>The classes, and the methods of its own, that its tests name in <c>[DependsOn]</c>.</summary>
    public IReadOnlyList<string> Dependencies { get; init; } = [];

    /// <summary>The keys of MSTest's <c>[ResourceLock]</c>, which holds within one process only.</summary>
    public IReadOnlyList<string> Locks { get; init; } = [];

    /// <summary>0 for a class that is abstract or no test class.</summary>
    public int TestMethods { get; init; }
}
