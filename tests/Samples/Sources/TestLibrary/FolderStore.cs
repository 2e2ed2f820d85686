using System.Text.Json;
using ParallelTestSdk.Extensibility;

namespace Stores;

/// <summary>
/// A quarantine store of a user's own: one file in a folder that must exist, such as a network share.
/// </summary>
public sealed class FolderStore(string folder) : IQuarantineStore
{
    public IReadOnlyList<QuarantineEntry> Load()
    {
        using var file = Lock();
        return Read(file);
    }

    public void Update(IReadOnlyList<QuarantineChange> changes)
    {
        using var file = Lock();
        var entries = Read(file).ToDictionary(entry => entry.Key);
        foreach (var change in changes)
        {
            entries.Remove(change.Key, out var current);
            if (change.Apply(current) is { } next)
            {
                entries[change.Key] = next;
            }
        }

        file.SetLength(0);
        JsonSerializer.Serialize(file, entries.Values);
    }

    private static List<QuarantineEntry> Read(FileStream file) =>
        file.Length == 0 ? [] : JsonSerializer.Deserialize<List<QuarantineEntry>>(file)!;

    // The caller bounds the time.
    private FileStream Lock()
    {
        for (; ; Thread.Sleep(5))
        {
            try
            {
                return new FileStream(
                    Path.Combine(folder, "entries.json"),
                    FileMode.OpenOrCreate,
                    FileAccess.ReadWrite,
                    FileShare.None
                );
            }
            catch (IOException) when (Directory.Exists(folder)) { }
        }
    }
}
