using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>What the merged messages say of one pickle.</summary>
/// <param name="Runs">The hosts' runs of it that count, the earliest first.</param>
/// <param name="StandIn">Its final result, if none of those runs shows it. It becomes the last attempt.</param>
internal sealed record MergedScenario(Envelope Pickle, List<HostScenario> Runs, TestFinished? StandIn)
{
    public bool IsEmpty => Runs.Count == 0 && StandIn is null;

    public bool HasFailed =>
        StandIn is null ? Runs is [.., { HasFailed: true }] : StandIn.Result.Outcome == Outcome.Failed;

    /// <param name="isLost">The final result's host left no whole file.</param>
    public static MergedScenario Of(
        Envelope pickle,
        IEnumerable<HostScenario> runs,
        TestFinished final,
        RunResults results,
        bool isLost
    )
    {
        // A retry of one row may run the others of its outline again, and those results do not count.
        var finalHost = results.HostOf(final.Result);
        var hosts = final.Earlier.Select(attempt => results.HostOf(attempt.Result)).Append(finalHost).ToList();
        var counted = runs.Where(run => hosts.Contains(run.Host)).ToList();

        var own = counted.Find(run => run.Host == finalHost);
        var hidesFailure = final.Result.Outcome == Outcome.Failed && own is not { HasFailed: true };
        var endsInEarlierAttempt = own is null && counted.Count > 0;
        var needsStandIn = isLost || hidesFailure || endsInEarlierAttempt || final.ChangedFrom is not null;
        return new MergedScenario(pickle, counted, needsStandIn ? final : null);
    }

    /// <summary>For a pickle whose result is not known. Only a failure can have had a retry.</summary>
    public static MergedScenario OfUnmatched(Envelope pickle, IEnumerable<HostScenario> runs)
    {
        var all = runs.ToList();
        var firstPass = all.FindIndex(run => !run.HasFailed);
        return new MergedScenario(pickle, firstPass < 0 ? all : all[..(firstPass + 1)], StandIn: null);
    }
}
