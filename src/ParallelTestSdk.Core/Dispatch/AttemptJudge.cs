using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Decides, with the retry handlers, whether a result is final or its test gets another attempt.</summary>
internal sealed class AttemptJudge(
    HandlerChain handlers,
    FaultOptions options,
    int expectedTests,
    WorkerRoster roster,
    EventStream events
)
{
    private readonly int retryLimit = options.RetryLimitFor(expectedTests);

    /// <summary>
    /// Failures of suspect workers that came after the retry limit was reached. They wait until their worker is
    /// cleared or retired.
    /// </summary>
    private readonly List<(Job Job, Failure Failure)> parked = [];

    private int retriesUsed;
    private bool hasWarnedOfLimit;

    public WorkerHealth Health { get; } = new();

    public int FinalFailures { get; private set; }

    public int FlakyTests { get; private set; }

    /// <summary>The run has been stopped, so no failure gets another attempt.</summary>
    public bool IsStopped { get; set; }

    public static string LimitReached(int limit) =>
        $"the run has used its {Words.Count(limit, "retry", "retries")} (ParallelRetryLimit), "
        + "so further failures stand";

    /// <summary>Judges a first attempt's result at once. The result of a retry waits for its batch to end.</summary>
    public void Take(BatchAccount account, ReportedResult reported)
    {
        if (account.Job.Attempt > 1)
        {
            account.RetryResults.Add(reported);
            return;
        }

        var final = new TestFinished(reported.Result, account.Batch.Worker);
        var failed = reported.Result.Outcome == Outcome.Failed;
        Health.CountFirstAttempt(final.Worker, failed);
        if (failed)
        {
            Judge(account, reported.Slot, TestsToRetry(account, reported), final);
        }
        else
        {
            events.Emit(final);
        }
    }

    /// <summary>Judges the retries that a batch ran, once it has ended.</summary>
    /// <param name="postponed">The failures whose retry a crash has moved to another job.</param>
    /// <returns>The jobs that retry the batch's failures.</returns>
    public List<Job> Conclude(BatchAccount account, IEnumerable<Failure> postponed)
    {
        var retried = account.Job.Retrying.Except<Failure>(postponed, ReferenceEqualityComparer.Instance).ToList();
        var matcher = new RetryMatcher(retried, account.RetryResults);
        foreach (var failure in retried)
        {
            var next = matcher.NextResultOf(failure);

            // A skip does not replace a failure: a test that skips itself the second time has not shown that it works.
            if (next is null || next.Result.Outcome == Outcome.Skipped)
            {
                Abandon(failure);
            }
            else
            {
                JudgeRetry(account, failure, next.Result);
            }
        }

        var byDelay = account.FailuresToRetry.GroupBy(failure => failure.Verdict.RetryAfter);
        return [.. byDelay.Select(failures => RetryJob(account.Job, [.. failures]))];
    }

    /// <summary>
    /// Decides a worker's parked failures. They are retried if the worker is retired, become final if it has been
    /// cleared, and stay parked while it is suspect.
    /// </summary>
    /// <returns>The jobs that retry them.</returns>
    public List<Job> Unpark(int worker, bool isRetired)
    {
        if (!isRetired && Health.IsSuspect(worker))
        {
            return [];
        }

        var unparked = parked.FindAll(entry => entry.Failure.Final.Worker == worker);
        parked.RemoveAll(entry => entry.Failure.Final.Worker == worker);
        if (!isRetired)
        {
            foreach (var entry in unparked)
            {
                RefuseRetry(entry.Failure);
            }

            return [];
        }

        foreach (var entry in unparked)
        {
            BeginRetry(entry.Failure);
        }

        var byJob = unparked.GroupBy(entry => entry.Job, entry => entry.Failure);
        return [.. byJob.Select(failures => RetryJob(failures.Key, [.. failures]))];
    }

    /// <summary>Makes a failure final that was to be retried.</summary>
    public void Abandon(Failure failure)
    {
        EndRetry(failure, passedElsewhere: null);
        MakeFinal(failure);
    }

    public void MakeParkedFinal()
    {
        foreach (var entry in parked)
        {
            MakeFinal(entry.Failure);
        }

        parked.Clear();
    }

    /// <summary>A row that discovery did not list cannot be selected, so its whole method runs again.</summary>
    private static IReadOnlyList<TestEntry> TestsToRetry(BatchAccount account, ReportedResult reported)
    {
        if (reported.Listed is { } test)
        {
            return [test];
        }

        return account.RowsOf(reported.Result.Test.Method);
    }

    private static IReadOnlyList<Trait> TraitsOf(IReadOnlyList<TestEntry> tests) =>
        tests.Count > 0 ? tests[0].Traits : [];

    private static TestFinished Apply(TestFinished final, HandlerVerdict verdict)
    {
        var changedFrom = final.ChangedFrom;
        if (changedFrom is null && verdict.Outcome != final.Result.Outcome)
        {
            changedFrom = final.Result.Outcome;
        }

        return final with
        {
            Result = final.Result with { Outcome = verdict.Outcome },
            Notes = [.. final.Notes, .. verdict.Notes],
            ChangedFrom = changedFrom,
        };
    }

    private void JudgeRetry(BatchAccount account, Failure failure, TestResult result)
    {
        var ranElsewhere = account.Batch.Worker != failure.Final.Worker;
        bool? passedElsewhere = ranElsewhere ? result.Outcome == Outcome.Passed : null;
        EndRetry(failure, passedElsewhere);

        var previous = new AttemptFailed(failure.Final.Result, failure.Final.Worker, failure.Attempt);
        var final = new TestFinished(result, account.Batch.Worker)
        {
            Earlier = [.. failure.Final.Earlier, previous],
            Notes = failure.Final.Notes,
        };
        Judge(account, failure.Slot, failure.Tests, final);
    }

    private void Judge(BatchAccount account, ResultSlot slot, IReadOnlyList<TestEntry> tests, TestFinished final)
    {
        var verdict = handlers.Judge(final.Result, TraitsOf(tests), attempt: final.Earlier.Count + 1);
        var failure = new Failure(slot, tests, Apply(final, verdict), verdict);
        if (verdict.RetryAfter is null || IsStopped || tests.Count == 0)
        {
            MakeFinal(failure);
        }
        else if (retriesUsed < retryLimit)
        {
            retriesUsed++;
            BeginRetry(failure);
            account.FailuresToRetry.Add(failure);
        }
        else if (failure.Attempt == 1 && roster.Count > 1 && Health.IsSuspect(final.Worker))
        {
            // If the worker turns out to be broken, its tests must not fail just because the retry limit was reached.
            parked.Add((account.Job, failure));
        }
        else
        {
            RefuseRetry(failure);
        }
    }

    private void BeginRetry(Failure failure)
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

    /// <summary>Makes a failure final because the retry limit is reached.</summary>
    private void RefuseRetry(Failure failure)
    {
        if (!hasWarnedOfLimit)
        {
            hasWarnedOfLimit = true;
            events.Emit(new Warned(WarningCode.RetryLimitReached, LimitReached(retryLimit)));
        }

        MakeFinal(failure);
    }

    /// <summary>Emits the final result, once the quarantine has had the chance to excuse it.</summary>
    private void MakeFinal(Failure failure)
    {
        var final = failure.Final;
        if (final.Result.Outcome == Outcome.Failed && !failure.Verdict.ChainEnded)
        {
            var excuse = handlers.Excuse(final.Result, TraitsOf(failure.Tests), failure.Attempt);
            if (excuse is not null)
            {
                final = Apply(final, excuse) with { Quarantined = true };
            }
        }

        if (final.Result.Outcome == Outcome.Failed)
        {
            FinalFailures++;
        }

        if (final.IsFlaky)
        {
            FlakyTests++;
        }

        events.Emit(final);
    }

    private Job RetryJob(Job failedJob, List<Failure> failures)
    {
        var tests = Failure.TestsOf(failures).ToHashSet();
        var delay = failures.Max(failure => failure.Verdict.RetryAfter ?? 0);
        return new Job(Unit.Narrow(failedJob.Units, tests))
        {
            Attempt = failedJob.Attempt + 1,
            Retrying = failures,
            AvoidWorker = failures[0].Final.Worker,
            NotBefore = events.Now + delay,
            Careful = failedJob.Careful,
        };
    }
}
