using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>The combined verdict, counts and times of some saved runs.</summary>
/// <param name="Gaps">Why the runs are not a whole build, such as a missing shard. Any gap fails the build.</param>
internal sealed record RunTotals(IReadOnlyList<SavedRun> Runs, IReadOnlyList<string> Gaps)
{
    private static readonly string[] KindsWorstFirst =
    [
        "failed",
        "flaky",
        "quarantined",
        "not run",
        "skipped",
        "passed",
    ];

    /// <summary>The runs whose faults and bad ends the gaps describe already.</summary>
    public IReadOnlyCollection<SavedRun> CheckedRuns { get; init; } = [];

    public bool Passed => Gaps.Count == 0 && Runs.All(run => run.Passed);

    public string Verdict
    {
        get
        {
            if (Passed)
            {
                return "Passed";
            }

            return Runs.Any(HasFailed) ? "Failed" : "Incomplete";
        }
    }

    public string Name =>
        Runs.Count == 0 ? "Tests" : Words.FirstFew([.. Runs.Select(run => run.Identity.Assembly).Distinct()]);

    public DateTimeOffset Started => Runs.Count == 0 ? default : Runs.Min(run => run.Identity.Started);

    public double WallSeconds =>
        Runs.Select(run => (run.Identity.Started - Started).TotalSeconds + run.Seconds).DefaultIfEmpty().Max();

    public double TestSeconds => Results.Sum(result => result.Seconds);

    public IEnumerable<SavedResult> Results => Runs.SelectMany(run => run.Results);

    /// <summary>All that is wrong beside failed tests.</summary>
    public IEnumerable<string> Problems => Gaps.Concat(Runs.Except(CheckedRuns).SelectMany(ProblemsOf));

    /// <summary>One word for a result. Unlike an outcome, it tells flaky, quarantined and unrun tests apart.</summary>
    public static string Kind(SavedResult result) =>
        result switch
        {
            { Outcome: Outcome.Failed } => "failed",
            { Quarantined: true } => "quarantined",
            { NotRun: true } => "not run",
            { IsFlaky: true } => "flaky",
            _ => OutcomeWords.Of(result.Outcome),
        };

    public string Counts()
    {
        var counts = Results
            .GroupBy(Kind)
            .OrderBy(kind => Array.IndexOf(KindsWorstFirst, kind.Key))
            .Select(kind => Words.Count(kind.Count(), kind.Key, kind.Key));
        var text = string.Join(", ", counts.DefaultIfEmpty("no test ran"));
        var unchanged = Results.Count(result => result.Unchanged);
        return unchanged == 0 ? text : $"{text} ({Words.Count(unchanged, "test")} skipped as unchanged since passing)";
    }

    /// <summary>The run's assembly, with its framework and node only where the runs differ in them.</summary>
    public string NameOf(SavedRun run)
    {
        var identity = run.Identity;
        var name = identity.Assembly;
        if (Runs.Any(other => other.Identity.Framework != identity.Framework))
        {
            name += $" {identity.Framework}";
        }

        if (Runs.Any(other => other.Identity.NodeId != identity.NodeId))
        {
            name += $" on node {identity.NodeId}";
        }

        return name;
    }

    private static bool HasFailed(SavedRun run) => run.Failures.Any() || (run.Faults.Count > 0 && !run.Cancelled);

    private IEnumerable<string> ProblemsOf(SavedRun run)
    {
        List<string> problems = [.. run.Faults];
        if (!run.Finished)
        {
            problems.Add("the run broke off, or is still going");
        }
        else if (run.Cancelled && run.Faults.Count == 0)
        {
            problems.Add("the run was cancelled");
        }

        return Runs.Count > 1 ? problems.Select(text => $"{NameOf(run)}: {text}") : problems;
    }
}
