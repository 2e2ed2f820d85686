using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Diagnose.Remedies;
using ParallelTestSdk.Tool.Diagnose.Resources;

namespace ParallelTestSdk.Tool.Diagnose.Suite;

/// <summary>Lays out and runs the experiments about a whole failed run, within the budget.</summary>
internal sealed class SuiteTrials(Timeline failedRun, RunSuiteTrial run, TimeBudget budget, Action<string> say)
{
    /// <summary>Up to this many classes, each gets a host of its own in the survey.</summary>
    private const int MaxClassesAllAlone = 16;

    // In a larger suite, these are the classes that do.
    private const int MaxFailedAlone = 8;
    private const int MaxNeighboursAlone = 4;

    /// <summary>The survey must leave time to try the remedies.</summary>
    private const double MaxSurveyShareOfBudget = 1.0 / 3;

    private const double SpareSecondsForRemedy = 60;

    /// <summary>A class that was split is in it once for each host.</summary>
    private readonly List<ClassOccurrence> occurrences =
    [
        .. failedRun.Hosts.SelectMany(host => host.Classes.Select(testClass => new ClassOccurrence(host, testClass))),
    ];

    public Timeline FailedRun => failedRun;

    public List<string> Classes => [.. occurrences.Select(occurrence => occurrence.Name).Distinct()];

    /// <summary>
    /// Runs the classes on their own workers, but one host at a time, and observes them. A class alone in a host
    /// shows exactly what it uses, even through a pool of connections.
    /// </summary>
    public SuiteResult Survey(ObserverRequest request)
    {
        var alone = occurrences.Count <= MaxClassesAllAlone ? occurrences : FailedAndNeighbours();
        var hosts = alone.ConvertAll<List<ClassOccurrence>>(occurrence => [occurrence]);
        if (Seconds(occurrences) <= budget.SecondsLeft * MaxSurveyShareOfBudget)
        {
            hosts.AddRange(occurrences.Except(alone).GroupBy(other => other.Host.Worker).Select(rest => rest.ToList()));
        }

        var trial = new SuiteTrial(OneAtATime(hosts, serial: true)) { Observe = request };
        var surveyed = hosts.SelectMany(host => host).ToList();
        var what = $"{Words.Classes(surveyed.DistinctBy(occurrence => occurrence.Name).Count())} one at a time";
        return RunOrThrow($"{what}, noting what they use", trial, Seconds(surveyed) + hosts.Count);
    }

    /// <summary>Runs the hosts in which these tests failed again, while no other worker runs.</summary>
    public SuiteResult HostsOneAtATime(IEnumerable<TestOccurrence> failures)
    {
        var failedHosts = failures.Select(failure => failure.Host).ToHashSet();
        var classes = occurrences.FindAll(occurrence => failedHosts.Contains(occurrence.Host));
        var hosts = classes.GroupBy(occurrence => occurrence.Host).Select(host => host.ToList());
        return RunOrThrow("their hosts one at a time", new(OneAtATime(hosts, serial: false)), Seconds(classes));
    }

    public SuiteResult InOneHost(IReadOnlyCollection<string> classes)
    {
        var chosen = occurrences.FindAll(occurrence => classes.Contains(occurrence.Name));
        var trial = new SuiteTrial(OneAtATime([chosen], serial: false));
        return RunOrThrow($"{Words.Classes(classes.Count)} in one host", trial, Seconds(chosen));
    }

    /// <summary>Runs the failed run's batches again, so that only the additions differ from it.</summary>
    public SuiteResult ReplayWith(string label, IReadOnlyList<ProjectLines> additions, ObserverRequest request)
    {
        var trial = new SuiteTrial(ReplayBuilder.Of(failedRun)) { Additions = additions, Observe = request };

        // With a wrong remedy, each test may wait for a server until it gives up.
        var failedRunSeconds = failedRun.Hosts.Max(host => host.End);
        trial = trial with { LimitSeconds = failedRunSeconds + Seconds(occurrences) + SpareSecondsForRemedy };
        return Run(label, trial, Seconds(occurrences) / failedRun.Workers);
    }

    public SuiteResult RunSuiteWith(string label, ProjectLines additions) =>
        Run(label, new SuiteTrial(Script: null) { Additions = [additions] }, Seconds(occurrences) / failedRun.Workers);

    private static double Seconds(IEnumerable<ClassOccurrence> classes) => classes.Sum(other => other.Class.Seconds);

    private List<ClassOccurrence> FailedAndNeighbours()
    {
        var failures = failedRun.Failures.DistinctBy(failure => failure.Class).Take(MaxFailedAlone).ToList();
        var failed = failures.ConvertAll(failure => new ClassOccurrence(failure.Host, failure.Class));
        var neighbours = failures.SelectMany(failure => failure.InOtherWorkers).Except(failed);
        return [.. failed, .. neighbours.Take(MaxNeighboursAlone)];
    }

    private ReplayScript OneAtATime(IEnumerable<List<ClassOccurrence>> hosts, bool serial)
    {
        ReplayStep StepOf(List<ClassOccurrence> classes)
        {
            var methods = classes.SelectMany(occurrence => occurrence.Class.Methods).Distinct();
            return new ReplayStep([new ReplayHost(classes[0].Host.Worker, [.. methods]) { Serial = serial }]);
        }

        return new ReplayScript(failedRun.Workers, [.. hosts.Select(StepOf)], Wants: []);
    }

    private SuiteResult Run(string label, SuiteTrial trial, double seconds)
    {
        budget.Require(seconds);
        var result = run(trial);
        say($"{label}: {result.Outcome}");
        return result;
    }

    /// <summary>Nothing was added to the project, so a run in which no test ran tells nothing.</summary>
    private SuiteResult RunOrThrow(string label, SuiteTrial trial, double seconds)
    {
        var result = Run(label, trial, seconds);
        return result.Run.Occurrences.Any()
            ? result
            : throw new ExperimentException($"An experiment could not be run: {result.Fault ?? "no test ran"}");
    }
}
