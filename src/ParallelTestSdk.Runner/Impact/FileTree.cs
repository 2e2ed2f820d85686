namespace ParallelTestSdk.Runner.Impact;

/// <summary>Lists a folder's files, also those behind symbolic links.</summary>
internal static class FileTree
{
    private const int MaxEntries = 100_000;

    /// <summary>A link may lead to a folder above it.</summary>
    private const int MaxDepth = 32;

    private static readonly EnumerationOptions Everything = new() { AttributesToSkip = 0, IgnoreInaccessible = false };

    /// <param name="enters">Whether to list a folder, by its full path.</param>
    /// <returns>Files and folders, by their paths from the root with slashes, each folder before its content.</returns>
    public static List<(string Path, FileSystemInfo Entry)> List(string root, Func<string, bool> enters)
    {
        var found = new List<(string, FileSystemInfo)>();
        Add(new DirectoryInfo(root), prefix: "", depth: 0);
        return found;

        void Add(DirectoryInfo folder, string prefix, int depth)
        {
            if (depth > MaxDepth || found.Count > MaxEntries)
            {
                throw new IOException($"{root} has more than {MaxEntries} files or {MaxDepth} levels.");
            }

            foreach (
                var entry in folder
                    .EnumerateFileSystemInfos("*", Everything)
                    .OrderBy(one => one.Name, StringComparer.Ordinal)
            )
            {
                if (entry is DirectoryInfo inner && enters(inner.FullName))
                {
                    found.Add((prefix + entry.Name, entry));
                    Add(inner, $"{prefix}{entry.Name}/", depth + 1);
                }
                else if (entry is FileInfo file && Target(file) is { Exists: true } target)
                {
                    found.Add((prefix + entry.Name, target));
                }
            }
        }
    }

    /// <summary>A pipe or a socket has no length, and opening it would wait for ever.</summary>
    public static ulong Hash(FileInfo file) => file.Length == 0 ? 0 : FileHash.Of(file.FullName);

    private static FileSystemInfo? Target(FileInfo file) =>
        file.Attributes.HasFlag(FileAttributes.ReparsePoint)
            ? file.ResolveLinkTarget(returnFinalTarget: true) ?? file
            : file;
}
