namespace ParallelTestSdk.Extensibility;

/// <summary>A change to one entry of the quarantine list.</summary>
public sealed class QuarantineChange
{
    private readonly Func<QuarantineEntry?, QuarantineEntry?> apply;

    /// <summary>Makes a change, for the tests of a store.</summary>
    public QuarantineChange(string key, Func<QuarantineEntry?, QuarantineEntry?> apply) =>
        (Key, this.apply) = (key, apply);

    /// <summary>The <see cref="QuarantineEntry.Key"/> of the entry to change.</summary>
    public string Key { get; }

    /// <summary>Gives the entry to store, or null for none. A store that loses a race may call this again with the newer entry.</summary>
    /// <param name="current">The stored entry, or null if there is none. It is left as it is.</param>
    public QuarantineEntry? Apply(QuarantineEntry? current) => apply(current);
}
