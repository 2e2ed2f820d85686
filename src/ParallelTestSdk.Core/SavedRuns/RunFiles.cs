using System.Globalization;
using System.IO.Enumeration;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>Where saved runs are kept, and how the tool finds them.</summary>
internal static class RunFiles
{
    /// <summary>Ends the name of a run in a results folder.</summary>
    public const string Suffix = ".events.jsonl";

    /// <summary>A run in VSTest's own host saves nothing, and must not leave an older run to pass for the last.</summary>
    public static void ForgetLast(RunConfig config)
    {
        try
        {
            TextFile.Delete(config.LastRunPath);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Its folder has not been made yet, or is not ours to change.
        }
    }

    /// <param name="setting">Reads the platform's run settings.</param>
    public static string ResultsFolder(RunConfig config, Func<string, string?> setting) =>
        Path.Combine(config.ProjectFolder, setting("RunConfiguration/ResultsDirectory") ?? "TestResults");

    /// <summary>No two runs share a name, so that the results folders of several nodes can be copied into one.</summary>
    public static string InResults(string folder, RunIdentity run) =>
        Path.Combine(
            folder,
            $"{run.Assembly}.{run.Framework}.{run.Started.UtcDateTime.ToString("yyyyMMdd-HHmmss", CultureInfo.InvariantCulture)}-{run.Id[..6]}{Suffix}"
        );

    /// <summary>Replaces the file at once with an empty one, which another run at the same time will replace in turn and not write into.</summary>
    public static FileStream Create(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        TextFile.Delete(path);
        return new(
            path,
            FileMode.CreateNew,
            FileAccess.ReadWrite,
            FileShare.ReadWrite | FileShare.Delete,
            bufferSize: 0
        );
    }

    /// <summary>
    /// The runs in some files, and in or below some folders, oldest first and each once. A folder that has no results,
    /// such as a project's or a solution's, stands for its last run.
    /// </summary>
    public static List<SavedRun> Read(IEnumerable<string> paths) =>
        [
            .. paths
                .SelectMany(Find)
                .Select(RunReader.Read)
                .OrderByDescending(run => run.Finished)
                .DistinctBy(run => run.Identity.Id)
                .OrderBy(run => run.Identity.Started),
        ];

    /// <summary>The last <c>dotnet test</c> below a folder: one run for each of its projects and target frameworks.</summary>
    public static List<SavedRun> ReadLast(string folder) => [.. FindLast(folder).Select(RunReader.Read)];

    /// <summary>The files of runs in or below a results folder, which may be none.</summary>
    public static List<string> InFolder(string folder) => Below(folder, Suffix, skipsBuildOutput: false);

    private static List<string> Find(string path) =>
        !Directory.Exists(path) ? [path]
        : InFolder(path) is { Count: > 0 } found ? found
        : FindLast(path);

    private static List<string> FindLast(string folder)
    {
        var root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
        var runs = Identify(Below(root, RunConfig.LastRunSuffix, skipsBuildOutput: true));

        // With UseArtifactsOutput, obj is not below the project.
        for (
            var above = Path.GetDirectoryName(root);
            runs.Count == 0 && above is not null;
            above = Path.GetDirectoryName(above)
        )
        {
            runs = Identify(
                    Below(Path.Combine(above, "artifacts", "obj"), RunConfig.LastRunSuffix, skipsBuildOutput: true)
                )
                .FindAll(found =>
                    found.Run.Project.StartsWith(root + Path.DirectorySeparatorChar, StringComparison.Ordinal)
                );
        }

        return runs.Count > 0
            ? [.. runs.Where(found => found.Run.RunId == runs[^1].Run.RunId).Select(found => found.Path)]
            : throw new UserErrorException(
                UserErrorException.BadFile,
                $"There is no saved run in or below {root}. Run `dotnet test -p:ParallelEvents=true` there, or name a results folder."
            );
    }

    private static List<(string Path, RunIdentity Run)> Identify(List<string> paths) =>
        [.. paths.Select(path => (path, Run: RunReader.ReadIdentity(path))).OrderBy(found => found.Run.Started)];

    private static List<string> Below(string folder, string suffix, bool skipsBuildOutput) =>
        !Directory.Exists(folder)
            ? []
            :
            [
                .. new FileSystemEnumerable<string>(
                    folder,
                    (ref entry) => entry.ToSpecifiedFullPath(),
                    new() { RecurseSubdirectories = true, AttributesToSkip = 0 }
                )
                {
                    ShouldIncludePredicate = (ref entry) =>
                        !entry.IsDirectory && entry.FileName.EndsWith(suffix, StringComparison.Ordinal),
                    ShouldRecursePredicate = (ref entry) =>
                        entry.FileName is not (".git" or "node_modules")
                        && !(skipsBuildOutput && entry.FileName is "bin")
                        && !entry.Attributes.HasFlag(FileAttributes.ReparsePoint),
                }.Order(StringComparer.Ordinal),
            ];
}
