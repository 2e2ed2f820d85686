namespace ParallelTestSdk.Core;

/// <param name="Worker">The worker's place, from 1, before the offset.</param>
/// <param name="Tests">Names of classes, methods or tests.</param>
internal sealed record ReplayHost(int Worker, IReadOnlyList<string> Tests)
{
    /// <summary>The seconds after its step's start before which the host gets no tests.</summary>
    public double Delay { get; init; }

    public bool Serial { get; init; }
}

/// <summary>Hosts that run side by side, except that those of one worker take turns. It starts when the step before has ended.</summary>
internal sealed record ReplayStep(IReadOnlyList<ReplayHost> Hosts);

internal enum Relation
{
    /// <summary>In the same host, and started first.</summary>
    Before,

    /// <summary>At the same time, in any host.</summary>
    Beside,
}

/// <summary>What a replay is meant to bring about but cannot force, since the framework orders a host and start-up times vary.</summary>
internal sealed record Want(string Class, Relation Relation, string Other);

/// <summary>Exactly which tests run in which host on which worker, and which hosts run side by side.</summary>
/// <param name="Workers">The number of workers that the tests are told of, which the steps need not all use.</param>
internal sealed record ReplayScript(int Workers, IReadOnlyList<ReplayStep> Steps, IReadOnlyList<Want> Wants)
{
    /// <summary>A run in which everything failed would else want each class beside each other.</summary>
    private const int MostFailuresWatched = 10;

    public IEnumerable<ReplayHost> Hosts => Steps.SelectMany(step => step.Hosts);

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

    /// <summary>A line for each class that missed some of the company it wanted.</summary>
    public IEnumerable<string> Unmet(Timeline run) =>
        from wants in Wants.GroupBy(want => (want.Other, want.Relation))
        let met = run
            .Sightings.Where(seen => seen.Class.Name == wants.Key.Other)
            .GroupBy(seen => seen.Host)
            .Select(tests => tests.MaxBy(seen => seen.Test.End)!)
            .SelectMany(seen => wants.Key.Relation == Relation.Before ? seen.Before : seen.Beside)
            .Select(other => other.Name)
            .ToHashSet()
        let missed = wants.Select(want => want.Class).Where(name => !met.Contains(name)).ToList()
        where missed.Count > 0
        select wants.Key.Relation == Relation.Before
            ? $"{Words.Some(missed)} did not run before {wants.Key.Other} in its host, as the replay wanted: the framework chose another order"
            : $"{Words.Some(missed)} did not run beside {wants.Key.Other}, as the replay wanted: their times did not overlap";

    private static ReplayHost Again(TimedHost host, double stepStart) =>
        new(host.Worker, host.Given) { Delay = host.Start - stepStart, Serial = host.Serial };
}
