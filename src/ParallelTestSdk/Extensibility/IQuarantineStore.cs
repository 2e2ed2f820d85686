namespace ParallelTestSdk.Extensibility;

/// <summary>
/// Keeps the list of quarantined tests. Name the type in <c>ParallelQuarantineStore</c>. Its public constructor takes the
/// text of <c>ParallelQuarantine</c>, or nothing. A store that is <see cref="IDisposable"/> is disposed after use.
/// </summary>
public interface IQuarantineStore
{
    /// <summary>Reads the whole list. If this throws or hangs, no failure is excused.</summary>
    IReadOnlyList<QuarantineEntry> Load();

    /// <summary>Applies each change to the entry as it is stored now, with no other writer between that read and the write.</summary>
    void Update(IReadOnlyList<QuarantineChange> changes);
}
