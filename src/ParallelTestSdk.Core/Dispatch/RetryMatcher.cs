using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Finds, among the results of a retry, the one that takes each failure's place.</summary>
/// <remarks>A method may have thousands of failing rows with generated names, so no step walks them for each.</remarks>
internal sealed class RetryMatcher
{
    private readonly Dictionary<ResultSlot, ReportedResult> bySlot = [];
    private readonly Dictionary<string, ReportedResult> firstByOwner = [];

    /// <summary>Each owner's first failure in a slot that was not being retried.</summary>
    private readonly Dictionary<string, ReportedResult> newFailureByOwner = [];

    /// <summary>The same for a list of tests, which the failures of one method share.</summary>
    private readonly Dictionary<IReadOnlyList<TestEntry>, ReportedResult?> newFailureByTests = [];

    public RetryMatcher(IEnumerable<Failure> retried, IEnumerable<ReportedResult> results)
    {
        var retriedSlots = retried.Select(failure => failure.Slot).ToHashSet();
        foreach (var reported in results)
        {
            bySlot.TryAdd(reported.Slot, reported);
            firstByOwner.TryAdd(reported.Slot.Owner, reported);
            if (reported.Result.Outcome == Outcome.Failed && !retriedSlots.Contains(reported.Slot))
            {
                newFailureByOwner.TryAdd(reported.Slot.Owner, reported);
            }
        }
    }

    /// <returns>Null if the retry gave no result for the failure.</returns>
    public ReportedResult? NextResultOf(Failure failure)
    {
        var inSameSlot = bySlot.GetValueOrDefault(failure.Slot);
        if (inSameSlot?.Result.Outcome == Outcome.Failed)
        {
            return inSameSlot;
        }

        // Rows may come in another order or under other names, so any new failure of the same test counts against it.
        var newFailure = newFailureByOwner.GetValueOrDefault(failure.Slot.Owner) ?? NewFailureOf(failure.Tests);
        if (newFailure is not null)
        {
            return newFailure;
        }

        // A failure that we made ourselves, as for a crash, has no payload. If it was the test's first result, the
        // host may report the test under any name.
        var anySlotFits = failure.Final.Result.Payload.IsEmpty && failure.Slot.Occurrence == 0;
        if (anySlotFits)
        {
            return firstByOwner.GetValueOrDefault(failure.Slot.Owner) ?? FirstOf(failure.Tests, firstByOwner);
        }

        return inSameSlot;
    }

    private static ReportedResult? FirstOf(
        IReadOnlyList<TestEntry> tests,
        Dictionary<string, ReportedResult> byOwner
    ) => tests.Select(test => byOwner.GetValueOrDefault(test.Key)).FirstOrDefault(reported => reported is not null);

    private ReportedResult? NewFailureOf(IReadOnlyList<TestEntry> tests)
    {
        if (!newFailureByTests.TryGetValue(tests, out var found))
        {
            found = FirstOf(tests, newFailureByOwner);
            newFailureByTests[tests] = found;
        }

        return found;
    }
}
