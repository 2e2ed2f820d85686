using System.Globalization;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Gate;

namespace ParallelTestSdk.Tool.Merge;

/// <summary>What <c>merge</c> prints about the shards.</summary>
internal static class MergeSummary
{
    public static List<string> Lines(ShardMerge merge) =>
        [.. merge.Projects.Select(ProjectLine), .. merge.Notes, .. GateSummary.Failures(merge.Totals)];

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
}
