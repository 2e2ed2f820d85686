using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Diagnose.Remedies;
using ParallelTestSdk.Tool.Diagnose.Resources;

namespace ParallelTestSdk.Tool.Diagnose.Suite;

/// <summary>Runs one experiment. It throws <see cref="ExperimentException"/> if it cannot, or not in time.</summary>
internal delegate SuiteResult RunSuiteTrial(SuiteTrial trial);

/// <summary>An experiment whose result is the outcome of many classes, and not of one test.</summary>
/// <param name="Script">Null for an ordinary run of the suite, in which groups apply.</param>
internal sealed record SuiteTrial(ReplayScript? Script)
{
    /// <summary>What the project has in this experiment, beyond its own lines.</summary>
    public IReadOnlyList<ProjectLines> Additions { get; init; } = [];

    /// <summary>Null if the hosts are not observed.</summary>
    public ObserverRequest? Observe { get; init; }

    /// <summary>After this time it is stopped, and has failed.</summary>
    public double LimitSeconds { get; init; } = double.PositiveInfinity;
}

/// <param name="Seconds">The run's wall time.</param>
internal sealed record SuiteResult(Timeline Run, double Seconds)
{
    /// <summary>What failed the run outside any test, such as a hook.</summary>
    public string? Fault { get; init; }

    public bool HasFailedHook { get; init; }

    public IReadOnlyList<Observation> Observations { get; init; } = [];

    /// <summary>The variables that the observer was asked for, where the hosts had them.</summary>
    public IReadOnlyDictionary<string, string> Values { get; init; } = new Dictionary<string, string>();

    /// <summary>The first failure of each class.</summary>
    public List<TestOccurrence> Failures { get; } = [.. Run.Failures.DistinctBy(failure => failure.Class.Name)];

    /// <summary>For a line of progress.</summary>
    public string Outcome
    {
        get
        {
            if (Fault is not null)
            {
                return HasFailedHook ? "a hook failed" : Diagnoser.FirstLine(Fault);
            }

            return Failures.Count == 0 ? "passed" : $"{Words.Classes(Failures.Count)} failed";
        }
    }

    public bool HasFailed(string className) => Failures.Exists(failure => failure.Class.Name == className);
}
