using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>
/// Turns a node's state into requests to the queue, and the queue's replies into calls of the dispatcher. It is called
/// under the dispatcher's lock.
/// </summary>
/// <param name="plan">This node's own plan, or null for the user's unchanged request.</param>
/// <param name="token">Names this process in the queue.</param>
internal sealed class QueueExchange(
    SharedBacklog backlog,
    MethodTable methods,
    Plan? plan,
    FaultOptions faults,
    RunIdentity identity,
    string token,
    EventStream events
)
{
    private const double DefaultHostCost = 1;

    private readonly CommitBuilder commitBuilder = new(methods, identity, token, faults.FailOnFlaky);
    private readonly NodeHealth health = new();
    private readonly int retryLimit = faults.RetryLimitFor(plan?.Inventory.Tests.Count ?? 0);
    private readonly int plannedWorkers = plan?.Workers ?? 1;

    /// <summary>How many of the workers in the queue's status are this node's.</summary>
    private int announcedWorkers = plan?.Workers ?? 1;

    private bool hasWarnedOfLimit;
    private bool hasWarnedOfRetirement;

    /// <summary>How many failures and faults the queue has accepted from this node.</summary>
    public int OwnFailuresAndFaults { get; private set; }

    public bool HasLostWork { get; private set; }

    /// <summary>
    /// The queue should be asked again soon: a worker waits for work, the node waits for the run's end, or another
    /// node may reach ParallelFailFast.
    /// </summary>
    public bool ShouldPoll { get; private set; }

    /// <summary>ParallelFailFast has stopped the run on all nodes.</summary>
    private bool RunHasFailedFast => backlog.Status.Stopped > 0;

    private bool NodeIsStopped => backlog.StoppedBecause is not null;

    /// <param name="leave">This is the node's last request.</param>
    public QueueRequest BuildRequest(Dispatcher dispatcher, bool leave)
    {
        DropWorkThatWillNotRun(dispatcher);

        // After fail-fast, what has run is the run's result. A node that stopped for another reason, as when it was
        // cancelled, commits nothing more and leaves its work to the others.
        var mayCommit = RunHasFailedFast || !NodeIsStopped;
        var held = backlog.Leases.FindAll(lease => !lease.IsLost);
        var done = held.FindAll(lease => lease.IsDone && mayCommit);
        foreach (var lease in done)
        {
            health.Finished(lease);
        }

        // A lease with retries takes two requests: one claims them from the run's retry limit, and the next commits.
        var toCommit = done.FindAll(lease => lease.RetriesAreAllowed || lease.OutgoingRetries.Count == 0);
        var toClaim = done.Except(toCommit).ToList();
        var toKeep = held.Except(toCommit).ToList();

        var request = RequestForWork(leave) with
        {
            Held = toKeep.ConvertAll(lease => lease.Id),
            Commits = toCommit.ConvertAll(lease => commitBuilder.Build(lease, events.Now)),
            Claims = toClaim.ConvertAll(lease => new RetryClaim(lease.Id, lease.FailuresToRetry.Count())),
            RetryLimit = retryLimit,
            FailFast = faults.FailFast,
            Failing = leave ? 0 : toKeep.Sum(lease => lease.FinalFailures),
            News = [.. backlog.News],
            Faults = backlog.Faults.ConvertAll(fault => TextBudget.Cut(fault, QueueJson.MaxFaultLength)),
            Leave = leave,
        };
        announcedWorkers = request.Workers;
        backlog.News.Clear();
        backlog.Faults.Clear();
        backlog.IdleWorkers.Clear();
        return request;
    }

    /// <returns>Whether there is more to send at once.</returns>
    public bool ApplyReply(Dispatcher dispatcher, QueueRequest request, QueueReply reply)
    {
        backlog.UpdateStatus(reply.Status);
        OwnFailuresAndFaults += request.Faults.Count;
        foreach (var lease in backlog.Leases.FindAll(lease => reply.Lost.Contains(lease.Id)))
        {
            OnLost(dispatcher, lease);
        }

        foreach (var commit in request.Commits.Where(commit => !reply.Lost.Contains(commit.Lease)))
        {
            OnCommitted(FindLease(commit.Lease), commit);
        }

        foreach (var allowed in reply.Allowed)
        {
            OnRetriesAllowed(dispatcher, FindLease(allowed.Lease), allowed.Count);
        }

        foreach (var grant in reply.Grants)
        {
            OnGranted(dispatcher, grant, request.Bounds);
        }

        OnRetriesEnded(dispatcher, RetryOutcome.ParseAll(reply.Verdicts));
        WarnIfRetired();
        if (RunHasFailedFast && !request.Leave)
        {
            dispatcher.Stop(Dispatcher.FailedFast(reply.Status.Stopped));
        }

        dispatcher.Tick();
        ShouldPoll = backlog.IdleWorkers.Count > 0 || backlog.Leases.Count == 0 || request.FailFast > 0;
        return backlog.Leases.Exists(HasSomethingToSend);
    }

    private static string UnitNames(Lease lease) => Words.FirstFew(lease.Units.ConvertAll(unit => unit.Shared.Name));

    private bool HasSomethingToSend(Lease lease) =>
        RunHasFailedFast ? !lease.IsRunning : lease.IsDone && !NodeIsStopped;

    private Lease FindLease(long id) => backlog.Leases.Find(lease => lease.Id == id)!;

    /// <summary>Drops the waiting jobs and the retries of lost leases, and of all leases after fail-fast.</summary>
    private void DropWorkThatWillNotRun(Dispatcher dispatcher)
    {
        foreach (var lease in backlog.Leases.FindAll(lease => !lease.IsRunning && (lease.IsLost || RunHasFailedFast)))
        {
            if (lease.WaitingJobs.Count > 0)
            {
                lease.IsCutShort = true;
            }

            AbandonRetries(dispatcher, lease, [.. lease.FailuresInWaitingJobs, .. lease.FailuresToRetry]);
            lease.WaitingJobs.Clear();
        }

        backlog.Leases.RemoveAll(lease => lease.IsLost && lease.IsDone);
    }

    /// <summary>The part of a request that says how much work this node wants.</summary>
    private QueueRequest RequestForWork(bool leave)
    {
        // A node's health matters only while another node could do its work.
        var othersHaveWorkers = backlog.Status.Workers > announcedWorkers;
        var isRetired = othersHaveWorkers && health.ReasonToRetire(backlog.Status) is not null;
        var isSuspect = othersHaveWorkers && health.IsSuspect;
        var takesWork = !leave && !backlog.HasEnded && !NodeIsStopped && !isRetired;

        var idle = takesWork ? backlog.IdleWorkers.Count : 0;
        var wantAnyWork = takesWork && !isSuspect ? backlog.IdleWorkers.Values.Count(onlyRetries => !onlyRetries) : 0;
        return new QueueRequest
        {
            Workers = takesWork ? plannedWorkers : 0,
            Wants = wantAnyWork,
            RetryWants = idle - wantAnyWork,
            InDoubt = isSuspect,
            Bounds = BatchBounds.Of(
                backlog.Status,
                plan?.HostCost ?? DefaultHostCost,
                small: plan?.Batches is not null
            ),
        };
    }

    private void OnGranted(Dispatcher dispatcher, Grant grant, BatchBounds bounds)
    {
        var lease = new Lease(grant, methods, token, events.Now);
        backlog.Leases.Add(lease);
        if (DiagnosticLog.IsOn)
        {
            DiagnosticLog.Write(
                $"lease {lease.Id} granted: attempt {lease.FirstJob.Attempt} of {UnitNames(lease)}, "
                    + $"{Words.Count(lease.Units.Sum(unit => unit.Tests.Count), "test")} of weight "
                    + $"{lease.Units.Sum(unit => unit.Shared.Weight)} ({bounds}, workers in the run: "
                    + $"{backlog.Status.Workers}, still waiting: {backlog.Status.Waiting}, "
                    + $"to fail without running: {grant.Doomed is not null})"
            );
        }

        if (grant.Doomed is { } silentNodes)
        {
            FailWithoutRunning(dispatcher, lease, silentNodes);
            return;
        }

        backlog.SettlingLease = lease;
        foreach (var test in lease.Units.Where(unit => unit.Shared.IsUnchanged).SelectMany(unit => unit.Tests))
        {
            events.Emit(TestFinished.AsUnchanged(test));
        }

        backlog.SettlingLease = null;
    }

    /// <summary>The queue has accepted a lease's results, so this node's reports may now show them.</summary>
    private void OnCommitted(Lease lease, Commit commit)
    {
        if (DiagnosticLog.IsOn)
        {
            DiagnosticLog.Write(
                $"lease {lease.Id} committed: {Words.Count(lease.Results.Count(), "result")}, "
                    + $"{commit.Failures} failed, {lease.FailuresToRetry.Count()} to retry, "
                    + $"{Words.Count(commit.Faults.Count, "fault")}, cut short: {lease.IsCutShort}"
            );
        }

        backlog.Leases.Remove(lease);
        OwnFailuresAndFaults += commit.Failures + commit.Faults.Count;
        health.Committed(commit);
        foreach (var happened in lease.HeldBack)
        {
            events.Pass(happened);
        }

        foreach (var fault in commitBuilder.FlakyFaults(lease))
        {
            events.Pass(new RunFailed(fault) { At = events.Now });
        }
    }

    private void OnLost(Dispatcher dispatcher, Lease lease)
    {
        DiagnosticLog.Write($"lease {lease.Id} lost, {events.Now - lease.GrantedAt:0.000} s after it was granted");
        lease.IsLost = true;
        HasLostWork = true;

        var warning =
            $"this node was silent for longer than ParallelLeaseTimeout, so {UnitNames(lease)} went back to the queue "
            + "and the results here are dropped";
        var failed = lease
            .Results.Where(test => test.Result.Outcome == Outcome.Failed)
            .Select(test => test.Result.Test.FullName)
            .ToList();
        if (failed.Count > 0)
        {
            warning += $", with the failure of {Words.FirstFew(failed)}";
        }

        events.Emit(new Warned(WarningCode.LeaseLost, warning));
        if (lease.IsRunning)
        {
            dispatcher.Withdraw(lease.Worker);
        }
        else
        {
            AbandonRetries(dispatcher, lease, [.. lease.FailuresInWaitingJobs]);
            lease.WaitingJobs.Clear();
        }
    }

    /// <param name="count">How many of the lease's retries the run's limit allows.</param>
    private void OnRetriesAllowed(Dispatcher dispatcher, Lease lease, int count)
    {
        var refused = lease.FailuresToRetry.Skip(count).ToList();
        if (refused.Count > 0 && !hasWarnedOfLimit)
        {
            hasWarnedOfLimit = true;
            events.Emit(new Warned(WarningCode.RetryLimitReached, AttemptJudge.LimitReached(retryLimit)));
        }

        AbandonRetries(dispatcher, lease, refused);
        lease.RetriesAreAllowed = true;
    }

    /// <summary>Takes the outcomes of retries whose first attempt failed on this node.</summary>
    private void OnRetriesEnded(Dispatcher dispatcher, List<RetryOutcome> outcomes)
    {
        foreach (var ofWorker in outcomes.GroupBy(outcome => outcome.Worker, outcome => outcome.PassedElsewhere))
        {
            dispatcher.RetriesEnded(ofWorker.Key, ofWorker);
        }

        foreach (var outcome in outcomes)
        {
            health.RetryEnded(outcome.PassedElsewhere);
        }
    }

    private void WarnIfRetired()
    {
        if (!hasWarnedOfRetirement && backlog.Status.Nodes > 1 && health.ReasonToRetire(backlog.Status) is { } reason)
        {
            hasWarnedOfRetirement = true;
            var warning = $"this node takes no more work while another is there: {reason}";
            events.Emit(new Warned(WarningCode.Retired, warning));
        }
    }

    /// <summary>Makes failures final that were to be retried, and removes the traces of their retries.</summary>
    private void AbandonRetries(Dispatcher dispatcher, Lease lease, List<Failure> failures)
    {
        var abandoned = failures
            .Select(failure => failure.Final.Result)
            .ToHashSet<TestResult>(ReferenceEqualityComparer.Instance);
        var jobs = lease.OutgoingRetries.ToList();
        lease.OutgoingRetries.Clear();
        foreach (var job in jobs)
        {
            var kept = job.Retrying.Where(failure => !abandoned.Contains(failure.Final.Result)).ToList();
            if (kept.Count > 0)
            {
                lease.OutgoingRetries.Add(job with { Retrying = kept });
            }
        }

        lease.Events.RemoveAll(happened => happened is AttemptFailed attempt && abandoned.Contains(attempt.Result));
        health.RetriesAbandoned(lease, failures.Count);

        backlog.SettlingLease = lease;
        foreach (var failure in failures)
        {
            dispatcher.AbandonRetry(failure);
        }

        backlog.SettlingLease = null;
    }

    /// <summary>Ends a lease that the queue granted only so that its tests get their final, failed results.</summary>
    private void FailWithoutRunning(Dispatcher dispatcher, Lease lease, string silentNodes)
    {
        lease.WaitingJobs.Clear();
        AbandonRetries(dispatcher, lease, [.. lease.FirstJob.Retrying]);
        if (lease.IncomingRetry is not null)
        {
            // The failures of the earlier attempts have just become final.
            return;
        }

        backlog.SettlingLease = lease;
        foreach (var unit in lease.Units)
        {
            var why =
                $"One node after another went silent while {unit.Shared.Name} ran there ({silentNodes}), "
                + "so no other takes it.";
            foreach (var test in unit.Tests)
            {
                var result = new TestResult(test, Outcome.Failed, Message: $"This test has no result. {why}");
                events.Emit(new TestFinished(result, Lease.NoWorker));
            }

            if (unit.Tests.Count == 0)
            {
                events.Emit(new RunFailed(why));
            }
        }

        backlog.SettlingLease = null;
    }
}
