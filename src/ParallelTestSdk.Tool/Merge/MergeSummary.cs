using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Merge;

/// <summary>What <c>merge</c> prints about the shards.</summary>
internal static class MergeSummary
{
    private const int MaxListedFailures = 50;

    public static List<string> Lines(ShardMerge merge)
    {
        List<string> lines = [.. merge.Projects.Select(ProjectLine), .. merge.Notes];
        var failures = merge.Runs.SelectMany(FailureLines).ToList();
        lines.AddRange(failures.Take(MaxListedFailures));
        if (failures.Count > MaxListedFailures)
        {
            lines.Add($"and {failures.Count - MaxListedFailures} more failed");
        }

        lines.AddRange(merge.Problems.Select(problem => $"error: {problem.ReplaceLineEndings(" ")}"));
        return lines;
    }

    public static string Verdict(ShardMerge merge)
    {
        var results = merge.Runs.SelectMany(run => run.Results).ToList();
        int Count(Outcome outcome) => results.Count(result => result.Outcome == outcome);
        List<string> counts =
        [
            $"{Count(Outcome.Passed)} passed",
            $"{Count(Outcome.Failed)} failed",
            $"{Count(Outcome.Skipped)} skipped",
        ];
        var flaky = results.Count(result => result.IsFlaky);
        if (flaky > 0)
        {
            counts.Add($"{flaky} flaky");
        }

        if (merge.Problems.Count > 0)
        {
            counts.Add(Words.Count(merge.Problems.Count, "error"));
        }

        return $"{(merge.Passed ? "Passed" : "Failed")}: {string.Join(", ", counts)}";
    }

    private static string ProjectLine(ProjectMerge project)
    {
        var results = Words.Count(project.Runs.Sum(run => run.Results.Count), "result");
        var shards = Words.Count(project.Shards.Count, "shard");
        var seconds = project.Shards.ConvertAll(shard => shard.Run.Seconds);
        var slowest = seconds.Max();
        var balance = slowest > 0 ? 100 * seconds.Average() / slowest : 100;
        return string.Create(
            CultureInfo.InvariantCulture,
            $"{project.Title}: {results} from {shards}, the slowest {Duration.Format(slowest)}, {balance:0}% balance"
        );
    }

    private static IEnumerable<string> FailureLines(SavedRun run) =>
        run.Failures.Select(failure =>
            $"failed: {failure.Test.FullName} in {run.Identity.Assembly}: {OutputLine.FirstOf(failure.Message)}"
        );
}
