using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Quarantine;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Runner.Quarantine;

/// <summary>A JSON or CSV file. A damaged one fails the read, and so is never overwritten.</summary>
internal sealed class FileQuarantineStore(string path) : IQuarantineStore
{
    public IReadOnlyList<QuarantineEntry> Load() => QuarantineFile.Read(path);

    public void Update(IReadOnlyList<QuarantineChange> changes)
    {
        using var guard = FileLock.Guard(path);
        var entries = Load().ToDictionary(entry => entry.Key);
        var changed = false;
        foreach (var change in changes)
        {
            entries.Remove(change.Key, out var current);
            var next = change.Apply(current);
            if (next != current)
            {
                changed = true;
            }

            if (next is not null)
            {
                entries[change.Key] = next;
            }
        }

        if (changed)
        {
            QuarantineFile.Write(path, entries.Values);
        }
    }
}
