using System.Globalization;
using ParallelTestSdk.Core.RedRuns;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>Finds the runs to diagnose below a folder, where the last may not be the one that matters.</summary>
internal static class FailedRuns
{
    /// <returns>
    /// Each project's last sharded failure, and then the last run. A failure that a sharded run has passed since is
    /// taken only if nothing else failed.
    /// </returns>
    public static List<SavedRun> Below(string folder)
    {
        var last = RunFiles.ReadLast(folder);
        var files = RunFiles.FindAllLast(folder).ConvertAll(RedRunFiles.Beside);
        var kept = Read(files.Select(file => file.OpenFailure));
        if (
            kept.Count == 0
            && last.TrueForAll(run => run.Passed && !run.Results.Exists(result => result.IsFlaky || result.Quarantined))
        )
        {
            kept = Read(files.Select(file => file.OldFailure));
        }

        return [.. kept.Where(run => !last.Exists(other => other.Identity.Id == run.Identity.Id)), .. last];
    }

    public static bool IsKept(SavedRun run) => RedRunFiles.IsFailure(run.Source);

    public static string Introduce(SavedRun kept)
    {
        var when = kept.Identity.Started.ToLocalTime().ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture);
        return $"Starting from the last sharded failure of {Words.Safe(kept.Identity.Assembly)}, at {when}.";
    }

    private static List<SavedRun> Read(IEnumerable<string> paths) =>
        [.. paths.Where(File.Exists).Select(RunReader.Read)];
}
