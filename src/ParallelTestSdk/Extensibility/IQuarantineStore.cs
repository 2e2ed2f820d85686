namespace ParallelTestSdk.Extensibility;

/// <summary>
/// Keeps the list of quarantined tests. Name the type in the <c>ParallelQuarantineStore</c> property. It needs a public
/// constructor that takes either the text of <c>ParallelQuarantine</c> or no argument. A store that is
/// <see cref="IDisposable"/> is disposed after use.
/// </summary>
public interface IQuarantineStore
{
    /// <summary>Reads the whole list. If this throws or hangs, no test counts as quarantined.</summary>
    IReadOnlyList<QuarantineEntry> Load();

    /// <summary>
    /// Applies each change to the entry that is stored now. No other writer may change that entry between the read and
    /// the write.
    /// </summary>
    void Update(IReadOnlyList<QuarantineChange> changes);
}
