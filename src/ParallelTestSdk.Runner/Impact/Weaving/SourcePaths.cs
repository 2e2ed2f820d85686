using System.Text.RegularExpressions;

namespace ParallelTestSdk.Runner.Impact.Weaving;

/// <summary>
/// Spells an assembly's source paths as they are in every checkout. Snapshot tests find their files by these, so a
/// source file that has moved is a change.
/// </summary>
internal sealed partial class SourcePaths
{
    private readonly Dictionary<string, string> portable = [];

    /// <param name="sources">As the compiler saw them, perhaps on another machine.</param>
    public SourcePaths(List<string> sources)
    {
        // The build writes such a file into obj, whose place in the checkout is fixed.
        var generated = sources.Find(path => GeneratedByBuild().IsMatch(path));
        foreach (var path in sources)
        {
            if (InPackage().Match(path) is { Success: true } inPackage)
            {
                portable[path] = path[inPackage.Index..];
            }
            else
            {
                portable[path] = generated is null ? Segments(path)[^1] : Relative(path, generated);
            }
        }
    }

    /// <returns>Null for a text that is no source's path.</returns>
    public string? Find(string text) => portable.GetValueOrDefault(text);

    private static string[] Segments(string path) => path.Split('/', '\\');

    private static string Relative(string path, string beside)
    {
        var (segments, start) = (Segments(path), Segments(beside)[..^1]);
        var shared = segments.AsSpan().CommonPrefixLength(start);
        return shared == 0 ? path : $"{start.Length - shared}/{string.Join('/', segments[shared..])}";
    }

    [GeneratedRegex(@"\.Assembly(Info|Attributes)\.(cs|fs|vb)$")]
    private static partial Regex GeneratedByBuild();

    /// <summary>A package's version, and one of its folders that may hold sources.</summary>
    [GeneratedRegex(@"[\\/]\d+\.\d+[^\\/]*[\\/](build\w*|_?content\w*)[\\/]")]
    private static partial Regex InPackage();
}
