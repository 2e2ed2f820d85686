using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Merge;

namespace ParallelTestSdk.Tool.Gate;

/// <summary>What both <c>merge</c> and <c>report</c> print about a build.</summary>
internal static class GateSummary
{
    private const int MaxListedFailures = 50;

    /// <summary>The failed tests, then all that is wrong beside them.</summary>
    public static List<string> Failures(RunTotals totals)
    {
        var namesProject = totals.Runs.DistinctBy(run => ProjectMerge.TitleOf(run.Identity)).Count() > 1;
        var failures = totals.Runs.SelectMany(run => FailureLines(run, namesProject)).ToList();
        var lines = failures.Take(MaxListedFailures).ToList();
        if (failures.Count > MaxListedFailures)
        {
            lines.Add($"and {failures.Count - MaxListedFailures} more failed");
        }

        lines.AddRange(totals.Problems.Select(problem => $"error: {FailureText.OneLine(problem)}"));
        return lines;
    }

    public static string Verdict(RunTotals totals) =>
        $"{totals.Verdict}: {totals.Name}, {Words.Count(totals.Runs.Count, "run")}: {totals.Counts()}";

    private static IEnumerable<string> FailureLines(SavedRun run, bool namesProject)
    {
        var project = namesProject ? $" in {ProjectMerge.TitleOf(run.Identity)}" : "";
        return run.Failures.Select(failure =>
            $"failed: {failure.Test.FullName}{project} ({FailureText.OneLine(failure.Message)})"
        );
    }
}
