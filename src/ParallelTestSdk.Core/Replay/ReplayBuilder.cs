using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Core.Replay;

/// <summary>Makes the script that repeats a run.</summary>
internal static class ReplayBuilder
{
    /// <summary>Without a limit, a run in which everything failed would want each class beside every other.</summary>
    private const int MaxFailedClassesWithWants = 10;

    /// <summary>The script wants each failed class to run after and beside the same classes as before.</summary>
    public static ReplayScript Of(Timeline run)
    {
        var steps = GroupIntoSteps(run).ConvertAll(StepOf);
        var failures = run.Failures.DistinctBy(failure => failure.Class.Name).Take(MaxFailedClassesWithWants);
        return new ReplayScript(run.Workers, steps, [.. failures.SelectMany(WantsOf).Distinct()]);
    }

    /// <summary>A new step begins with each host that started after all earlier ones had ended.</summary>
    private static List<List<TimedHost>> GroupIntoSteps(Timeline run)
    {
        var steps = new List<List<TimedHost>>();
        var busyUntil = double.NegativeInfinity;
        foreach (var host in run.Hosts.Where(host => host.AssignedMethods.Count > 0))
        {
            if (host.Start >= busyUntil)
            {
                steps.Add([]);
            }

            steps[^1].Add(host);
            busyUntil = Math.Max(busyUntil, host.End);
        }

        return steps;
    }

    private static ReplayStep StepOf(List<TimedHost> hosts) =>
        new(hosts.ConvertAll(host => HostOf(host, hosts[0].Start)));

    private static ReplayHost HostOf(TimedHost host, double stepStart) =>
        new(host.Worker, host.AssignedMethods) { Delay = host.Start - stepStart, Serial = host.Serial };

    private static IEnumerable<Want> WantsOf(TestOccurrence failure)
    {
        var before = failure.EarlierInHost.Select(other => new Want(other.Name, Relation.Before, failure.Class.Name));
        var beside = failure.Overlapping.Select(other => new Want(other.Name, Relation.Beside, failure.Class.Name));
        return before.Concat(beside);
    }
}
