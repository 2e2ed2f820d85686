using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Core.Replay;

/// <summary>Makes the script that repeats a run.</summary>
internal static class ReplayBuilder
{
    /// <summary>A run in which everything failed would else want each class beside each other.</summary>
    private const int MostFailuresWatched = 10;

    /// <summary>The run again. It wants its failed classes to meet the company that they had.</summary>
    public static ReplayScript Of(Timeline run)
    {
        var steps = new List<List<TimedHost>>();
        var busyUntil = double.NegativeInfinity;
        foreach (var host in run.Hosts.Where(host => host.Given.Count > 0))
        {
            if (host.Start >= busyUntil)
            {
                steps.Add([]);
            }

            steps[^1].Add(host);
            busyUntil = Math.Max(busyUntil, host.End);
        }

        var wants = run
            .Failures.DistinctBy(failure => failure.Class.Name)
            .Take(MostFailuresWatched)
            .SelectMany(failure =>
                failure
                    .Before.Select(other => new Want(other.Name, Relation.Before, failure.Class.Name))
                    .Concat(failure.Beside.Select(other => new Want(other.Name, Relation.Beside, failure.Class.Name)))
            );
        return new(
            run.Workers,
            steps.ConvertAll(hosts => new ReplayStep(hosts.ConvertAll(host => Again(host, hosts[0].Start)))),
            [.. wants.Distinct()]
        );
    }

    private static ReplayHost Again(TimedHost host, double stepStart) =>
        new(host.Worker, host.Given) { Delay = host.Start - stepStart, Serial = host.Serial };
}
