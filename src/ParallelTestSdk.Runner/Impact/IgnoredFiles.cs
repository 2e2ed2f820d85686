using System.IO.Enumeration;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Runner.Impact;

/// <summary>Tells the files and folders that are no input of a test, by their full paths.</summary>
/// <param name="resultsFolder">The run's, or null.</param>
internal sealed class IgnoredFiles(RunConfig config, RunOptions options, string? resultsFolder)
{
    /// <summary>Of ours, of editors, and what snapshot tests write when they fail.</summary>
    private static readonly string[] Names =
    [
        $"*{ReceiptStore.Extension}",
        ".DS_Store",
        "*.swp",
        "*~",
        "*.received.*",
        "__mismatch__",
        ".git",
        "node_modules",
    ];

    private readonly HashSet<string> byUser = [.. options.Impact!.Ignored.Select(Path.TrimEndingDirectorySeparator)];

    public static bool HasProjectFile(string folder) => Directory.EnumerateFiles(folder, "*.*proj").Any();

    /// <summary>Whether a folder is one of results, which change with every run.</summary>
    public bool HoldsResults(string folder)
    {
        string?[] ours = [resultsFolder, options.Impact!.Store, config.Reader.Text(RunConfig.TimesFolderProperty)];
        var parent = Path.GetDirectoryName(folder)!;
        var isUsual =
            Path.GetFileName(folder) == "TestResults"
            && (IsSame(Path.GetDirectoryName(config.TargetPath), parent) || HasProjectFile(parent));
        return isUsual || Array.Exists(ours, path => IsSame(path, folder));
    }

    /// <summary>Elsewhere than beside a project file, a folder of a build's usual names may hold test data.</summary>
    public bool HasFolder(string folder)
    {
        var name = Path.GetFileName(folder);
        var isOfTools =
            (name is "bin" or "obj" || name.StartsWith('.')) && HasProjectFile(Path.GetDirectoryName(folder)!);
        var holdsBuild =
            FolderPath.IsAtOrBelow(config.TargetPath, folder) || FolderPath.IsAtOrBelow(config.StateFolder, folder);
        return isOfTools || holdsBuild || HoldsResults(folder) || Has(folder);
    }

    public bool Has(string path)
    {
        string?[] ours =
        [
            config.RuntimeLogPath,
            options.Reports.Html,
            options.Shard?.PlanPath,
            options.Include,
            options.Exclude,
            options.Faults.Quarantine is { Kind: QuarantineStoreKind.File } list ? list.Location : null,
        ];
        return IsNamedByUser(path)
            || Array.Exists(Names, pattern => FileSystemName.MatchesSimpleExpression(pattern, Path.GetFileName(path)))
            || Array.Exists(ours, own => IsSame(own, path) || IsSame($"{own}.lock", path));
    }

    public bool IsNamedByUser(string path) => byUser.Contains(Path.GetFullPath(path));

    public bool IsInsideNamedByUser(string path) => byUser.Any(named => FolderPath.IsAtOrBelow(path, named));

    private static bool IsSame(string? path, string other) =>
        path is { Length: > 0 } && Path.GetRelativePath(path, other) == ".";
}
