using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Runner.Impact;

/// <summary>Finds the scripts, programs and projects that the hooks' commands name. No probe sees those run.</summary>
internal static class HookInputs
{
    /// <summary>Any other file that a command names may be one that it writes.</summary>
    private static readonly string[] Extensions =
    [
        ".bat",
        ".cmd",
        ".cs",
        ".dll",
        ".fsx",
        ".js",
        ".ps1",
        ".py",
        ".sh",
        ".sql",
        ".yaml",
        ".yml",
    ];

    /// <returns>The full paths of files, and of projects' folders.</returns>
    public static IEnumerable<string> Of(IsolationOptions hooks, string projectFolder)
    {
        foreach (var path in hooks.PathsInHooks(projectFolder))
        {
            if (File.Exists(path) && path.EndsWith("proj", StringComparison.Ordinal))
            {
                yield return Path.GetDirectoryName(path)!;
            }
            else if (File.Exists(path) && Extensions.Contains(Path.GetExtension(path)))
            {
                yield return path;
            }
            else if (path != projectFolder && Directory.Exists(path) && IgnoredFiles.HasProjectFile(path))
            {
                yield return path;
            }
        }
    }
}
