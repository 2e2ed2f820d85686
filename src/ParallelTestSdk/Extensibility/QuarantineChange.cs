namespace ParallelTestSdk.Extensibility;

/// <summary>A change to one entry of the quarantine list.</summary>
public sealed class QuarantineChange
{
    private readonly Func<QuarantineEntry?, QuarantineEntry?> apply;

    /// <summary>Creates a change. Use this to test a store of your own.</summary>
    public QuarantineChange(string key, Func<QuarantineEntry?, QuarantineEntry?> apply)
    {
        Key = key;
        this.apply = apply;
    }

    /// <summary>The <see cref="QuarantineEntry.Key"/> of the entry to change.</summary>
    public string Key { get; }

    /// <summary>
    /// Returns the entry to store, or null if none is to be stored. If another writer changed the entry first, a store
    /// may call this again with the newer entry.
    /// </summary>
    /// <param name="current">The stored entry, or null if there is none. It is not modified.</param>
    public QuarantineEntry? Apply(QuarantineEntry? current) => apply(current);
}
