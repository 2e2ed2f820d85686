using System.Text.RegularExpressions;

namespace ParallelTestSdk.Tool.Diagnose.Resources;

/// <summary>Tells which file or folder a path stands for, and whether it is the suite's own business.</summary>
/// <param name="commonFolders">Such as the temp folder, in which everything has files without a collision.</param>
/// <param name="isNamed">Whether the suite's code, settings or failures have this name.</param>
internal sealed partial class PathResources(IEnumerable<string> commonFolders, Func<string, bool> isNamed)
{
    private static readonly string[] SqliteCompanions = ["-journal", "-wal", "-shm"];

    private readonly string[] common = [.. commonFolders.Select(Path.TrimEndingDirectorySeparator)];
    private readonly Dictionary<string, List<Resource>> known = [];

    /// <summary>.NET's errors quote the full path.</summary>
    public static IEnumerable<string> InMessage(string? message) =>
        QuotedPath()
            .Matches(message ?? "")
            .Select(match => match.Groups["path"].Value)
            .Where(Path.IsPathFullyQualified);

    /// <summary>The file or folder itself, and the folder that it is in, as far as the suite names them.</summary>
    public List<Resource> Of(string path)
    {
        if (!known.TryGetValue(path, out var resources))
        {
            resources = known[path] = [.. Find(Path.TrimEndingDirectorySeparator(path))];
        }

        return resources;
    }

    private static bool IsSqlite(string path)
    {
        var header = "SQLite format 3"u8;
        try
        {
            // Opening a pipe would wait for its writer. Its length is 0.
            if (new FileInfo(path) is not { Exists: true, Length: > 0 })
            {
                return Path.GetExtension(path) is ".sqlite" or ".sqlite3";
            }

            using var file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
            Span<byte> start = stackalloc byte[header.Length];
            return RandomAccess.Read(file, start, fileOffset: 0) == start.Length && start.SequenceEqual(header);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It is then described as any file.
            return false;
        }
    }

    [GeneratedRegex("""['"](?<path>(/|[A-Za-z]:\\)[^'"\r\n\0]+)['"]""")]
    private static partial Regex QuotedPath();

    private IEnumerable<Resource> Find(string path)
    {
        var companion = Array.Find(SqliteCompanions, suffix => path.EndsWith(suffix, StringComparison.Ordinal));
        path = path[..^(companion?.Length ?? 0)];
        if (companion is not null || IsSqlite(path))
        {
            yield return new Resource(ResourceKind.SqliteFile, path);
        }
        else if (IsOwn(path))
        {
            var isFolder = Directory.Exists(path) || (!File.Exists(path) && !Path.HasExtension(path));
            yield return new Resource(isFolder ? ResourceKind.Folder : ResourceKind.File, path);
        }

        if (Path.GetDirectoryName(path) is { } folder && IsOwn(folder))
        {
            yield return new Resource(ResourceKind.Folder, folder);
        }
    }

    private bool IsOwn(string path) =>
        !Array.Exists(common, folder => IsAtOrAbove(path, folder)) && isNamed(Path.GetFileName(path));

    private static bool IsAtOrAbove(string path, string folder) =>
        (folder + Path.DirectorySeparatorChar).StartsWith(
            Path.TrimEndingDirectorySeparator(path) + Path.DirectorySeparatorChar,
            StringComparison.Ordinal
        );
}
