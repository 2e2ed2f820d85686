using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>The counts in a verdict's line. The verdict itself is the exit code of <c>dotnet test</c>.</summary>
internal static class RoundSummary
{
    /// <returns>Empty unless every project has saved a run since that time.</returns>
    public static string Counts(List<TestProject> projects, DateTimeOffset since)
    {
        var runs = projects.Select(project => TryRead(project.Config.LastRunPath)).OfType<SavedRun>().ToList();
        var areFresh = runs.Count == projects.Count && runs.TrueForAll(run => run.Identity.Started >= since);
        return areFresh && runs.Count > 0 ? Counts(runs) : "";
    }

    private static string Counts(List<SavedRun> runs)
    {
        var unchanged = runs.Sum(run => run.Results.RemoveAll(result => result.Unchanged));
        var counts = new RunTotals(runs, Gaps: []).Counts();
        return unchanged > 0 ? $"{counts}, {Words.Count(unchanged, "unchanged", "unchanged")}" : counts;
    }

    private static SavedRun? TryRead(string path)
    {
        try
        {
            return RunReader.Read(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or UserErrorException)
        {
            DiagnosticLog.Swallowed(error);
            return null;
        }
    }
}
