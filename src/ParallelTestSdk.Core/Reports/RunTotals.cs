using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>What some saved runs come to.</summary>
/// <param name="Gaps">Why they do not add up to a whole build, such as a shard that is missing. Any of these fails it.</param>
internal sealed record RunTotals(IReadOnlyList<SavedRun> Runs, IReadOnlyList<string> Gaps)
{
    public bool Passed => Gaps.Count == 0 && Runs.All(run => run.Passed);

    public string Verdict =>
        Passed ? "Passed"
        : Runs.Any(run => run.Failures.Any() || (run.Faults.Count > 0 && !run.Cancelled)) ? "Failed"
        : "Incomplete";

    public string Name =>
        Runs.Count == 0 ? "Tests" : Words.Some([.. Runs.Select(run => run.Identity.Assembly).Distinct()]);

    public DateTimeOffset Started => Runs.Count == 0 ? default : Runs.Min(run => run.Identity.Started);

    public double WallSeconds =>
        Runs.Select(run => (run.Identity.Started - Started).TotalSeconds + run.Seconds).DefaultIfEmpty().Max();

    public double TestSeconds => Results.Sum(result => result.Seconds);

    public IEnumerable<SavedResult> Results => Runs.SelectMany(run => run.Results);

    /// <summary>All that is wrong beside failed tests.</summary>
    public IEnumerable<string> Problems =>
        Gaps.Concat(
            Runs.SelectMany(run =>
                run.Faults.Concat(
                        !run.Finished ? ["the run broke off, or is still going"]
                        : run is { Cancelled: true, Faults: [] } ? ["the run was cancelled"]
                        : []
                    )
                    .Select(text => Runs.Count > 1 ? $"{NameOf(run)}: {text}" : text)
            )
        );

    /// <summary>The one word for a result, which keeps apart what an outcome lumps together.</summary>
    public static string Kind(SavedResult result) =>
        result.Outcome == Outcome.Failed ? "failed"
        : result.Quarantined ? "quarantined"
        : result.NotRun ? "not run"
        : result.IsFlaky ? "flaky"
        : TestLines.Word(result.Outcome);

    public string Counts()
    {
        string[] order = ["failed", "flaky", "quarantined", "not run", "skipped", "passed"];
        var kinds = Results
            .GroupBy(Kind)
            .OrderBy(kind => Array.IndexOf(order, kind.Key))
            .Select(kind => Words.Count(kind.Count(), kind.Key, kind.Key));
        return string.Join(", ", kinds.DefaultIfEmpty("no test ran"));
    }

    /// <summary>As much of a run's identity as tells it from the others.</summary>
    public string NameOf(SavedRun run)
    {
        string? IfItDiffers(Func<RunIdentity, string> part) =>
            Runs.Any(other => part(other.Identity) != part(run.Identity)) ? part(run.Identity) : null;
        return string.Join(
            ' ',
            new[]
            {
                run.Identity.Assembly,
                IfItDiffers(other => other.Framework),
                IfItDiffers(other => $"on node {other.NodeId}"),
            }.OfType<string>()
        );
    }
}
