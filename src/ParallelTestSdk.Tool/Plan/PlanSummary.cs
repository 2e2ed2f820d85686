using System.Globalization;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Plan;

/// <summary>What <c>plan</c> prints.</summary>
internal static class PlanSummary
{
    public static IEnumerable<string> Lines(NodePlan chosen, NodeGoal goal)
    {
        var plan = chosen.Plan;
        var units = plan.Projects.SelectMany(project => project.Units).ToList();
        var classes = units.SelectMany(unit => unit.Classes).ToList();
        var size = $"{Words.Classes(classes.Count)} in {Words.Count(plan.Projects.Count, "project")}";
        var unlogged = classes.Count(entry => entry.Seconds is null);
        yield return unlogged > 0 ? $"{size}, {unlogged} of them not in the log" : size;

        foreach (var project in plan.Projects.Where(project => project.Whole is not null))
        {
            yield return Words.Warning(
                WarningCode.NotSharedOut,
                $"every shard will run all of {project}, which the times below leave out, since {project.Whole}"
            );
        }

        var workers = Words.Count(goal.WorkersPerNode, "worker");
        yield return $"{Words.Count(plan.Shards, "node")} of {workers}: {chosen.Reason}";

        var shares = units.ToLookup(unit => unit.Shard);
        for (var index = 1; index <= plan.Shards; index++)
        {
            var classCount = shares[index].Sum(unit => unit.Classes.Count);
            var line = $"  shard {new Shard(index, plan.Shards)}: {Words.Classes(classCount)}";
            yield return chosen.Seconds is null ? line : $"{line}, {Duration.Format(chosen.Seconds[index - 1])}";
        }

        if (chosen.Seconds is { } seconds)
        {
            yield return ExpectedTime(seconds, goal.Startup);
        }
    }

    private static string ExpectedTime(IReadOnlyList<double> nodeSeconds, double startup)
    {
        var slowest = nodeSeconds.Max();
        var balance = (nodeSeconds.Average() - startup) / (slowest - startup);
        var percent = (100 * balance).ToString("0", CultureInfo.InvariantCulture);
        return $"expected: {Duration.Format(slowest)} with {Duration.Format(startup)} of start-up, {percent}% balance";
    }
}
