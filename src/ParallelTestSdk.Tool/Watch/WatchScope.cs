using System.IO.Enumeration;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>A file's length and the time at which it was written.</summary>
internal readonly record struct FileStamp(long Length, DateTime Written);

/// <summary>The files that a watch looks at.</summary>
internal sealed class WatchScope
{
    private readonly List<string> outputs;
    private readonly List<string> unread;

    /// <param name="requested">The project, solution or folder that the user has named.</param>
    /// <param name="ownOutputs">The files and folders that our options name for us to write.</param>
    public WatchScope(string requested, List<ListedProject> projects, IEnumerable<string> ownOutputs)
    {
        var folders = projects.Select(project => project.Folder).Distinct().ToList();
        var inputs = projects.SelectMany(project => project.Inputs).ToList();
        var trees = folders.Union(inputs.Where(Directory.Exists)).ToList();
        Trees = trees.FindAll(tree => !trees.Exists(other => Reaches(other, tree) && other != tree));
        unread = [.. projects.SelectMany(project => project.Unread)];

        // A build may write into the project's own folder, which must still be watched.
        outputs =
        [
            .. projects
                .SelectMany(project => project.Outputs)
                .Concat(ownOutputs)
                .Select(Path.TrimEndingDirectorySeparator)
                .Distinct()
                .Where(output => !folders.Exists(folder => IsIn(folder, output))),
        ];

        string[] named = Directory.Exists(requested) ? Directory.GetFiles(requested, "*.sln*") : [requested];
        var linked = projects.SelectMany(project => project.Files).Concat(inputs).Where(file => !IsLeftOut(file));
        Files = [.. named.Concat(linked).Concat(folders.SelectMany(InheritedFiles)).Where(file => !IsInTrees(file))];
    }

    /// <summary>The folders that are watched with all that is below them.</summary>
    public List<string> Trees { get; }

    /// <summary>The files outside those folders, whether they exist or not.</summary>
    public HashSet<string> Files { get; }

    public static bool IsIn(string path, string folder) =>
        path.StartsWith(folder, StringComparison.Ordinal)
        && (path.Length == folder.Length || path[folder.Length] == Path.DirectorySeparatorChar);

    public bool Contains(string path) => Files.Contains(path) || (IsInTrees(path) && !IsLeftOut(path));

    public Dictionary<string, FileStamp> Scan()
    {
        var stamps = new Dictionary<string, FileStamp>();
        foreach (var tree in Trees)
        {
            Guard(() => AddTree(tree, stamps));
        }

        foreach (var path in Files)
        {
            Guard(() => AddFile(path, stamps));
        }

        return stamps;
    }

    /// <summary>Whether a scan of the tree comes to the path.</summary>
    private static bool Reaches(string tree, string path) =>
        IsIn(path, tree)
        && !path[tree.Length..].Split(Path.DirectorySeparatorChar).Any(name => FileKinds.IsIgnoredFolder(name));

    private static IEnumerable<string> InheritedFiles(string projectFolder)
    {
        for (var folder = projectFolder; folder is not null; folder = Path.GetDirectoryName(folder))
        {
            foreach (var name in FileKinds.Inherited)
            {
                yield return Path.Combine(folder, name);
            }
        }
    }

    private static void AddFile(string path, Dictionary<string, FileStamp> stamps)
    {
        if (File.Exists(path) && new FileInfo(TextFile.Resolve(path)) is { Exists: true } file)
        {
            stamps[path] = new FileStamp(file.Length, file.LastWriteTimeUtc);
        }
    }

    private static void Guard(Action scan)
    {
        try
        {
            scan();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It has been removed, which the missing stamps show.
            DiagnosticLog.Swallowed(error);
        }
    }

    private bool IsInTrees(string file) =>
        !FileKinds.IsTemporary(Path.GetFileName(file))
        && Trees.Exists(tree => Reaches(tree, Path.GetDirectoryName(file) ?? ""));

    private bool IsLeftOut(string file) =>
        IsOutput(file) || (unread.Exists(path => IsIn(file, path)) && FileKinds.Of(file) == FileKind.Other);

    /// <summary>Some of our files have a lock beside them.</summary>
    private bool IsOutput(string path) => outputs.Exists(output => IsIn(path, output) || path == $"{output}.lock");

    private void AddTree(string tree, Dictionary<string, FileStamp> stamps)
    {
        var options = new EnumerationOptions { RecurseSubdirectories = true, AttributesToSkip = FileAttributes.None };
        var files = new FileSystemEnumerable<string>(tree, (ref entry) => entry.ToFullPath(), options)
        {
            ShouldIncludePredicate = (ref entry) => !entry.IsDirectory && !FileKinds.IsTemporary(entry.FileName),
            ShouldRecursePredicate = (ref entry) =>
                !FileKinds.IsIgnoredFolder(entry.FileName)
                && !entry.Attributes.HasFlag(FileAttributes.ReparsePoint)
                && !IsOutput(entry.ToFullPath()),
        };
        foreach (var path in files.Where(path => !IsLeftOut(path)))
        {
            Guard(() => AddFile(path, stamps));
        }
    }
}
