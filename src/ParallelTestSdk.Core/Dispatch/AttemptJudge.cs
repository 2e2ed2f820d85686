using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>A failed result that is held back, because another attempt may replace it.</summary>
/// <param name="Tests">What must run to try it again.</param>
/// <param name="Final">What is reported if no other attempt comes.</param>
internal sealed record Failure(
    ResultSlot Slot,
    IReadOnlyList<TestEntry> Tests,
    TestFinished Final,
    HandlerVerdict Ruling
)
{
    public int Attempt => Final.Earlier.Count + 1;
}

/// <summary>Takes each result through the handlers, to a final result or to another attempt.</summary>
internal sealed class AttemptJudge(
    HandlerChain chain,
    FaultOptions options,
    int expectedTests,
    WorkerRoster roster,
    EventStream events
)
{
    private readonly int limit = options.RetryLimitFor(expectedTests);
    private readonly List<(Job Job, Failure Failure)> parked = [];
    private int retries;
    private bool limitSaid;

    public WorkerHealth Health { get; } = new();

    public int FinalFailures { get; private set; }

    public int Flaky { get; private set; }

    /// <summary>The run has been stopped, so that no attempt follows.</summary>
    public bool Closed { get; set; }

    public static string LimitReached(int limit) =>
        $"the run has used its {Words.Count(limit, "retry", "retries")} (ParallelRetryLimit), so further failures stand";

    public void Take(BatchAccount account, Report report)
    {
        if (account.Job.Attempt > 1)
        {
            account.Retried.Add(report);
            return;
        }

        var final = new TestFinished(report.Result, account.Batch.Worker);
        Health.FirstAttempt(final.Worker, report.Result.Outcome == Outcome.Failed);
        if (report.Result.Outcome != Outcome.Failed)
        {
            events.Emit(final);
            return;
        }

        Judge(
            account,
            report.Slot,
            report.Listed is { } test
                ? [test]
                : [.. account.Batch.Tests.Where(row => row.Method == report.Result.Test.Method)],
            final
        );
    }

    /// <summary>Judges the retries of a batch that has ended, and gives the jobs for those that follow.</summary>
    /// <param name="carriedOn">The failures whose retry a crash has put off to another job.</param>
    public List<Job> Conclude(BatchAccount account, IEnumerable<Failure> carriedOn)
    {
        var failures = account.Job.Retrying.Except<Failure>(carriedOn, ReferenceEqualityComparer.Instance).ToList();
        var slots = failures.Select(failure => failure.Slot).ToHashSet();
        var reports = account.Retried.ToLookup(report => report.Slot.Owner);
        foreach (var failure in failures)
        {
            // Rows may come in another order or under other names, so any new failure of the same test counts against it.
            var own = reports[failure.Slot.Owner].Concat(failure.Tests.SelectMany(test => reports[test.Key])).ToList();
            var next = own.Find(report =>
                report.Result.Outcome == Outcome.Failed && (report.Slot == failure.Slot || !slots.Contains(report.Slot))
            )
                ?? own.Find(report =>
                    report.Slot == failure.Slot
                    || (failure.Final.Result.Payload.IsEmpty && failure.Slot.Occurrence == 0)
                );

            // Only a pass replaces a failure: a test that skips itself the second time has not shown that it works.
            if (next is null || next.Result.Outcome == Outcome.Skipped)
            {
                Abandon(failure);
                continue;
            }

            EndRetry(
                failure,
                account.Batch.Worker == failure.Final.Worker ? null : next.Result.Outcome == Outcome.Passed
            );
            var earlier = new AttemptFailed(failure.Final.Result, failure.Final.Worker, failure.Attempt);
            Judge(
                account,
                failure.Slot,
                failure.Tests,
                new(next.Result, account.Batch.Worker)
                {
                    Earlier = [.. failure.Final.Earlier, earlier],
                    Notes = failure.Final.Notes,
                }
            );
        }

        return
        [
            .. account
                .ToRetry.GroupBy(failure => failure.Ruling.RetryAfter)
                .Select(same => Retry(account.Job, [.. same])),
        ];
    }

    /// <summary>Settles the failures past the cap whose worker has been cleared, and retries those of one that is retired.</summary>
    public List<Job> Unpark(int worker, bool retired)
    {
        if (!retired && Health.IsInDoubt(worker))
        {
            return [];
        }

        var own = parked.FindAll(entry => entry.Failure.Final.Worker == worker);
        parked.RemoveAll(entry => entry.Failure.Final.Worker == worker);
        if (!retired)
        {
            own.ForEach(entry => Refuse(entry.Failure));
            return [];
        }

        own.ForEach(entry => Hold(entry.Failure));
        return [.. own.GroupBy(entry => entry.Job, entry => entry.Failure).Select(same => Retry(same.Key, [.. same]))];
    }

    /// <summary>Lets a failure stand that was to be retried.</summary>
    public void Abandon(Failure failure)
    {
        EndRetry(failure, passedElsewhere: null);
        Settle(failure);
    }

    public void SettleParked()
    {
        parked.ForEach(entry => Settle(entry.Failure));
        parked.Clear();
    }

    private void Judge(BatchAccount account, ResultSlot slot, IReadOnlyList<TestEntry> tests, TestFinished final)
    {
        var ruling = chain.Rule(final.Result, tests.Count > 0 ? tests[0].Traits : [], final.Earlier.Count + 1);
        var failure = new Failure(slot, tests, Apply(final, ruling), ruling);
        if (ruling.RetryAfter is null || Closed || tests.Count == 0)
        {
            Settle(failure);
        }
        else if (retries < limit)
        {
            retries++;
            Hold(failure);
            account.ToRetry.Add(failure);
        }
        else if (failure.Attempt == 1 && roster.Count > 1 && Health.IsInDoubt(final.Worker))
        {
            // If the worker is at fault, the cap must not make its failures the tests'.
            parked.Add((account.Job, failure));
        }
        else
        {
            Refuse(failure);
        }
    }

    private void Hold(Failure failure)
    {
        events.Emit(new AttemptFailed(failure.Final.Result, failure.Final.Worker, failure.Attempt));
        if (failure.Attempt == 1)
        {
            Health.RetryPending(failure.Final.Worker);
        }
    }

    private void EndRetry(Failure failure, bool? passedElsewhere)
    {
        if (failure.Attempt == 1)
        {
            Health.RetryEnded(failure.Final.Worker, passedElsewhere);
        }
    }

    private void Refuse(Failure failure)
    {
        if (!limitSaid)
        {
            limitSaid = true;
            events.Emit(new Warned(WarningCode.RetryLimitReached, LimitReached(limit)));
        }

        Settle(failure);
    }

    private void Settle(Failure failure)
    {
        var final = failure.Final;
        if (
            final.Result.Outcome == Outcome.Failed
            && !failure.Ruling.Ended
            && chain.Excuse(final.Result, failure.Tests.Count > 0 ? failure.Tests[0].Traits : [], failure.Attempt)
                is { } excuse
        )
        {
            final = Apply(final, excuse) with { Quarantined = true };
        }

        FinalFailures += final.Result.Outcome == Outcome.Failed ? 1 : 0;
        Flaky += final.IsFlaky ? 1 : 0;
        events.Emit(final);
    }

    private Job Retry(Job from, List<Failure> failures) =>
        new(Unit.Narrow(from.Units, failures.SelectMany(failure => failure.Tests).ToHashSet()))
        {
            Attempt = from.Attempt + 1,
            Retrying = failures,
            AvoidWorker = failures[0].Final.Worker,
            NotBefore = events.Now + failures.Max(failure => failure.Ruling.RetryAfter ?? 0),
            Careful = from.Careful,
        };

    private static TestFinished Apply(TestFinished final, HandlerVerdict ruling) =>
        final with
        {
            Result = final.Result with { Outcome = ruling.Outcome },
            Notes = [.. final.Notes, .. ruling.Notes],
            ChangedFrom = final.ChangedFrom ?? (ruling.Outcome != final.Result.Outcome ? final.Result.Outcome : null),
        };
}
