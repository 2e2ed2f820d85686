using System.IO.Enumeration;
using ParallelTestSdk.Tool.Diagnose.Resources;

namespace ParallelTestSdk.Tool.Diagnose.Remedies;

/// <summary>Finds where a project's sources name a resource.</summary>
internal static class SourceSearch
{
    private const int MaxFiles = 5000;
    private const int MaxFileBytes = 1024 * 1024;

    /// <returns>Each place as <c>path:line</c>. A line's text may hold a password, and is not given.</returns>
    public static List<string> Find(string projectFolder, Resource resource)
    {
        var places = new List<string>();
        foreach (var path in Sources(projectFolder).Take(MaxFiles).Order(StringComparer.Ordinal))
        {
            var lines = ReadLines(path);
            var naming = Enumerable.Range(0, lines.Length).Where(index => Names(lines[index], resource));
            places.AddRange(naming.Select(index => $"{ShortPath.Of(path)}:{index + 1}"));
        }

        return places;
    }

    private static bool Names(string line, Resource resource) =>
        resource.IsNamedIn(line)
        && !line.TrimStart().StartsWith("//", StringComparison.Ordinal)
        && (resource.Port > 0 && resource.Name.Length == 0 || line.Contains('"', StringComparison.Ordinal));

    private static string[] ReadLines(string path)
    {
        try
        {
            return File.ReadAllLines(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The advice is then given without this place.
            return [];
        }
    }

    private static FileSystemEnumerable<string> Sources(string folder) =>
        new(folder, (ref entry) => entry.ToFullPath(), new EnumerationOptions { RecurseSubdirectories = true })
        {
            ShouldIncludePredicate = (ref entry) =>
                Path.GetExtension(entry.FileName) is ".cs" or ".fs" or ".vb" or ".json"
                && entry.Length is > 0 and <= MaxFileBytes,
            ShouldRecursePredicate = (ref entry) =>
                entry.FileName is not ("bin" or "obj" or "node_modules" or "TestResults")
                && !entry.Attributes.HasFlag(FileAttributes.ReparsePoint),
        };
}
