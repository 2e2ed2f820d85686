using System.Globalization;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk.Runner.Impact;

/// <summary>
/// A copy of the output folder for the hosts to run from. It is a sibling of that folder, so that a test's relative
/// paths lead to the same files. Its name starts with a dot, which keeps it out of a project's default items.
/// </summary>
internal sealed class OutputCopy : IDisposable
{
    /// <summary>Runs of one project at the same time, such as shards, each need their own copy.</summary>
    private const int MaxCopies = 64;

    private readonly IDisposable held;

    /// <summary>The size and time of each file, by its path in the copy, when it was last put there.</summary>
    private readonly Dictionary<string, (long, DateTime)> stamps = [];

    private OutputCopy(string folder, IDisposable held) => (Folder, this.held) = (folder, held);

    public string Folder { get; }

    /// <summary>For what is kept from run to run beside the copy.</summary>
    public string CacheFolder => $"{Folder}.cache";

    public static OutputCopy Open(string testAssembly)
    {
        var output = Path.GetDirectoryName(testAssembly)!;
        var parent = Path.GetDirectoryName(output) ?? throw new IOException($"{output} has no parent folder.");
        var hash = (uint)StableHash.Of($"{Path.GetFileName(output)}/{Path.GetFileName(testAssembly)}");
        for (var number = 1; number <= MaxCopies; number++)
        {
            var folder = Path.Combine(
                parent,
                string.Create(CultureInfo.InvariantCulture, $".impact-{hash:x8}-{number}")
            );
            if (ExclusiveFile.TryOpen($"{folder}.lock") is { } held)
            {
                return new OutputCopy(folder, held);
            }
        }

        throw new IOException($"{MaxCopies} other runs are using copies of {output}.");
    }

    /// <summary>Makes the copy hold exactly these folders and files. What tests left there is removed.</summary>
    public void Mirror(IReadOnlyList<string> folders, IReadOnlyList<OutputFile> files)
    {
        Directory.CreateDirectory(Folder);
        RemoveOthers(new DirectoryInfo(Folder), prefix: "", [.. folders], [.. files.Select(file => file.Path)]);
        foreach (var folder in folders)
        {
            Directory.CreateDirectory(Path.Combine(Folder, folder));
        }

        stamps.Clear();
        foreach (var file in files)
        {
            Put(file);
        }
    }

    /// <returns>Whether the file was missing or different.</returns>
    public bool Put(OutputFile file)
    {
        var target = new FileInfo(Path.Combine(Folder, file.Path));
        var differs = !target.Exists || target.Length != file.Source.Length || FileTree.Hash(target) != file.Hash;
        if (differs)
        {
            // A process that has the old file open keeps it.
            target.Directory!.Create();
            Delete(target);
            file.Source.CopyTo(target.FullName);
            target.Refresh();
        }

        stamps[file.Path] = StampOf(target);
        return differs;
    }

    /// <summary>The paths of the files that have been made or changed in the copy since they were put there.</summary>
    public List<string> Written() =>
        [
            .. FileTree
                .List(Folder, enters: _ => true)
                .Where(found => found.Entry is FileInfo file && stamps.GetValueOrDefault(found.Path) != StampOf(file))
                .Select(found => found.Path),
        ];

    public void Dispose() => held.Dispose();

    private static (long, DateTime) StampOf(FileInfo file) => (file.Length, file.LastWriteTimeUtc);

    /// <summary>It follows no link, which a test may have made to files that are not ours.</summary>
    private static void RemoveOthers(
        DirectoryInfo folder,
        string prefix,
        HashSet<string> folders,
        HashSet<string> files
    )
    {
        foreach (var entry in folder.GetFileSystemInfos())
        {
            var path = prefix + entry.Name;
            var isLink = entry.Attributes.HasFlag(FileAttributes.ReparsePoint) && entry.LinkTarget is not null;
            if (entry is DirectoryInfo inner && !isLink)
            {
                RemoveOthers(inner, $"{path}/", folders, files);
            }

            if (isLink || !(entry is DirectoryInfo ? folders : files).Contains(path))
            {
                Delete(entry);
            }
        }
    }

    private static void Delete(FileSystemInfo entry)
    {
        if (OperatingSystem.IsWindows() && entry.Exists && entry.Attributes.HasFlag(FileAttributes.ReadOnly))
        {
            entry.Attributes &= ~FileAttributes.ReadOnly;
        }

        HeldFile.Retry(entry.Delete);
    }
}
