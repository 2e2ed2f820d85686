using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>Writes up a finished lease as a <see cref="Commit"/>.</summary>
/// <param name="token">Names this process in the queue.</param>
internal sealed class CommitBuilder(MethodTable methods, RunIdentity identity, string token, bool failOnFlaky)
{
    private const int MaxFaults = 20;

    public Commit Of(Lease lease, double now)
    {
        var results = lease.Events.OfType<TestFinished>().ToList();
        var failed = results.FindAll(test => test.Result.Outcome == Outcome.Failed);
        var flaky = results.FindAll(test => failOnFlaky && test.IsFlaky);
        var faults = lease
            .Events.SelectMany(happened =>
                happened switch
                {
                    RunFailed fault => [fault.Text],
                    BatchFinished batch => batch.End.Errors,
                    _ => [],
                }
            )
            .Take(MaxFaults)
            .Select(fault => TextBudget.Cut(fault, 4000))
            .ToList();
        var isFirstAttempt = lease.Parcel is null && !lease.Cut;
        return new(lease.Id)
        {
            Firsts = lease.Firsts.All,
            FirstFailures = lease.Firsts.Failed,
            Failures = failed.Count,
            Failed = [.. failed.Take(5).Select(test => Words.Safe(test.Result.Test.FullName))],
            Faults = [.. faults, .. FlakyFaults(lease)],
            Redo =
                lease.Cut || faults.Count > 0
                    ? [.. lease.Units.Select(unit => new UnitPart(unit.Number, UnitPart.All))]
                    : Parts(lease, failed.Concat(flaky).Select(test => test.Result.Test)),
            Retry =
                lease.Retries.Count == 0
                    ? null
                    : new(
                        QueueJson.Milliseconds(Math.Max(0, lease.Retries.Max(job => job.NotBefore) - now)),
                        lease.Retries.Exists(job => job.Alone),
                        Parts(lease, lease.Failures.SelectMany(failure => failure.Tests)),
                        QueueJson.Text(QueuedRetry.Pack(token, lease, methods))
                    ),
            Tell = lease is { Parcel: { } parcel, First.Attempt: 2 }
                ? new(parcel.From, Verdicts(lease, parcel, results))
                : null,
            Weight = isFirstAttempt
                ? lease.Units.Sum(unit => QueueJson.Milliseconds(unit.Shared.With(unit.Tests).Seconds))
                : 0,
            Spent = isFirstAttempt
                ? QueueJson.Milliseconds(
                    lease.Events.Sum(happened =>
                        happened is BatchFinished ? happened.At
                        : happened is BatchStarted ? -happened.At
                        : 0
                    )
                )
                : 0,
            Entry = () =>
                new LogEntry(LogEntry.Results, identity.NodeId)
                {
                    Replaces = [.. lease.Units.Select(unit => new UnitPart(unit.Number, unit.Replaces))],
                    Cut = lease.Cut,
                    Units = [.. results.Select(test => lease.UnitOf(test.Result.Test).Number)],
                    Methods = [.. results.Select(test => methods.NumberOf(test.Result.Test))],
                }.Pack(identity, lease.Events),
        };
    }

    public IEnumerable<string> FlakyFaults(Lease lease) =>
        lease
            .Events.OfType<TestFinished>()
            .Where(test => failOnFlaky && test.IsFlaky)
            .Select(test =>
                $"{Words.Safe(test.Result.Test.FullName)} passed only on a retry, and ParallelFailOnFlaky is set"
            );

    /// <summary>By method, unless a generated name hides one of the unit's: its results could not be told from their successors.</summary>
    private List<UnitPart> Parts(Lease lease, IEnumerable<TestEntry> tests)
    {
        var vague = lease
            .Events.OfType<TestFinished>()
            .Select(test => test.Result.Test)
            .Where(test => !lease.Holds(test))
            .Select(test => lease.UnitOf(test).Number)
            .ToHashSet();
        return
        [
            .. tests.GroupBy(
                test => lease.UnitOf(test).Number,
                (unit, same) =>
                    new UnitPart(
                        unit,
                        vague.Contains(unit) ? UnitPart.All : MethodTable.Format(same.Select(methods.NumberOf))
                    )
            ),
        ];
    }

    private string Verdicts(Lease lease, QueuedRetry parcel, List<TestFinished> results)
    {
        var worker = lease.Events.OfType<BatchStarted>().FirstOrDefault()?.Batch.Worker;
        var passed = results
            .Where(test => test.IsFlaky)
            .Select(test => test.Earlier[0].Result)
            .ToHashSet<TestResult>(ReferenceEqualityComparer.Instance);
        return string.Concat(
            parcel.All.Zip(lease.First.Retrying, (held, failure) =>
                FormattableString.Invariant(
                    $"{held.Worker}{(worker is null || (parcel.From == token && worker == held.Worker) ? '?' : passed.Contains(failure.Final.Result) ? '+' : '-')} "
                )
            )
        );
    }
}
