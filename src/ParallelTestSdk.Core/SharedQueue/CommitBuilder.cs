using System.Text;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>Builds the <see cref="Commit"/> that reports a finished lease to the queue.</summary>
/// <param name="token">Names this process in the queue.</param>
internal sealed class CommitBuilder(MethodTable methods, RunIdentity identity, string token, bool failOnFlaky)
{
    private const int MaxFaults = 20;
    private const int MaxFailedNames = 5;

    public Commit Build(Lease lease, double now)
    {
        var results = lease.Results.ToList();
        var failed = results.FindAll(test => test.Result.Outcome == Outcome.Failed);
        var faults = lease
            .Events.SelectMany(FaultsOf)
            .Take(MaxFaults)
            .Select(fault => TextBudget.Cut(fault, QueueJson.MaxFaultLength))
            .ToList();
        var firstAttempts = lease.CountFirstAttempts();

        // Only a first attempt that ran to its end shows what its weight costs.
        var showsCost = lease.IncomingRetry is null && !lease.IsCutShort;
        return new Commit(lease.Id)
        {
            Firsts = firstAttempts.All,
            FirstFailures = firstAttempts.Failed,
            Failures = failed.Count,
            Failed = [.. failed.Take(MaxFailedNames).Select(test => Words.Safe(test.Result.Test.FullName))],
            Faults = [.. faults, .. FlakyFaults(lease)],
            Redo = PartsToRerun(lease, failed, hasFaults: faults.Count > 0),
            Retry = OutgoingRetry(lease, now),
            Tell = NewsOfFirstRetry(lease, results),
            Weight = showsCost ? WeightOf(lease) : 0,
            Spent = showsCost ? QueueJson.Milliseconds(SecondsInBatches(lease)) : 0,
            Entry = () => PackLogEntry(lease, results),
        };
    }

    /// <summary>The faults that ParallelFailOnFlaky makes of a lease's flaky tests.</summary>
    public IEnumerable<string> FlakyFaults(Lease lease) =>
        ForbiddenFlakyTests(lease)
            .Select(test =>
                $"{Words.Safe(test.Result.Test.FullName)} passed only on a retry, and ParallelFailOnFlaky is set"
            );

    private static IEnumerable<string> FaultsOf(RunEvent happened) =>
        happened switch
        {
            RunFailed fault => [fault.Text],
            BatchFinished batch => batch.End.Errors,
            _ => [],
        };

    private static long WeightOf(Lease lease) => lease.Units.Sum(unit => QueueJson.Milliseconds(unit.ToUnit().Seconds));

    /// <summary>The sum of the batches' ends less the sum of their starts.</summary>
    private static double SecondsInBatches(Lease lease)
    {
        var seconds = 0.0;
        foreach (var happened in lease.Events)
        {
            if (happened is BatchStarted)
            {
                seconds -= happened.At;
            }
            else if (happened is BatchFinished)
            {
                seconds += happened.At;
            }
        }

        return seconds;
    }

    private IEnumerable<TestFinished> ForbiddenFlakyTests(Lease lease) =>
        failOnFlaky ? lease.Results.Where(test => test.IsFlaky) : [];

    private List<UnitPart> PartsToRerun(Lease lease, List<TestFinished> failed, bool hasFaults)
    {
        if (lease.IsCutShort || hasFaults)
        {
            return [.. lease.Units.Select(unit => new UnitPart(unit.Number, UnitPart.All))];
        }

        var parts = PartsWith(lease, failed.Concat(ForbiddenFlakyTests(lease)).Select(test => test.Result.Test));
        var sequences = lease.Units.Where(unit => unit.Shared.IsSequence).Select(unit => unit.Number).ToHashSet();
        return parts.ConvertAll(part => sequences.Contains(part.Unit) ? part with { Methods = UnitPart.All } : part);
    }

    /// <summary>
    /// Names tests by their units and methods. If a generated name hides the method of any of a unit's results, the
    /// whole unit is named, because a re-run could not tell which of the old results its new ones replace.
    /// </summary>
    private List<UnitPart> PartsWith(Lease lease, IEnumerable<TestEntry> tests)
    {
        var unitsWithHiddenMethod = lease
            .Results.Select(test => test.Result.Test)
            .Where(test => !lease.HasMethodOf(test))
            .Select(test => lease.UnitOf(test).Number)
            .ToHashSet();
        var parts = new List<UnitPart>();
        foreach (var unitTests in tests.GroupBy(test => lease.UnitOf(test).Number))
        {
            var unit = unitTests.Key;
            var methodNumbers = unitsWithHiddenMethod.Contains(unit)
                ? UnitPart.All
                : MethodTable.Format(unitTests.Select(methods.NumberOf));
            parts.Add(new UnitPart(unit, methodNumbers));
        }

        return parts;
    }

    private RetryItem? OutgoingRetry(Lease lease, double now)
    {
        if (lease.OutgoingRetries.Count == 0)
        {
            return null;
        }

        var delay = Math.Max(0, lease.OutgoingRetries.Max(job => job.NotBefore) - now);
        return new RetryItem(
            Delay: QueueJson.Milliseconds(delay),
            Alone: lease.OutgoingRetries.Exists(job => job.Alone),
            Redo: PartsWith(lease, Failure.TestsOf(lease.FailuresToRetry)),
            Parcel: QueueJson.Text(QueuedRetry.Pack(token, lease, methods))
        );
    }

    /// <summary>Only a test's first retry counts toward the health of the worker that it failed on.</summary>
    private RetryNews? NewsOfFirstRetry(Lease lease, List<TestFinished> results)
    {
        if (lease.IncomingRetry is not { } retry || lease.FirstJob.Attempt != 2)
        {
            return null;
        }

        var retryWorker = lease.Events.OfType<BatchStarted>().FirstOrDefault()?.Batch.Worker;
        var replacedByPass = results
            .Where(test => test.IsFlaky)
            .Select(test => test.Earlier[0].Result)
            .ToHashSet<TestResult>(ReferenceEqualityComparer.Instance);
        var outcomes = new StringBuilder();
        foreach (var (queued, failure) in retry.All.Zip(lease.FirstJob.Retrying))
        {
            var ranOnSameWorker = retry.From == token && retryWorker == queued.Worker;
            var ranElsewhere = retryWorker is not null && !ranOnSameWorker;
            bool? passedElsewhere = ranElsewhere ? replacedByPass.Contains(failure.Final.Result) : null;
            outcomes.Append(new RetryOutcome(queued.Worker, passedElsewhere).Format());
        }

        return new RetryNews(To: retry.From, outcomes.ToString());
    }

    private byte[] PackLogEntry(Lease lease, List<TestFinished> results)
    {
        var entry = new LogEntry(LogEntry.Results, identity.NodeId)
        {
            Replaces = [.. lease.Units.Select(unit => new UnitPart(unit.Number, unit.Replaces))],
            Cut = lease.IsCutShort,
            Units = [.. results.Select(test => lease.UnitOf(test.Result.Test).Number)],
            Methods = [.. results.Select(test => methods.NumberOf(test.Result.Test))],
        };
        return entry.Pack(identity, lease.Events);
    }
}
