using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>Turns a node's state into requests, and the queue's replies into calls of the dispatcher. It is called under the dispatcher's lock.</summary>
/// <param name="plan">This node's own, or null for the user's request as it stands.</param>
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
    private readonly CommitBuilder receipts = new(methods, identity, token, faults.FailOnFlaky);
    private readonly NodeHealth health = new();
    private readonly int retryLimit = faults.RetryLimitFor(plan?.Inventory.Tests.Count ?? 0);
    private bool limitSaid;
    private bool faultSaid;
    private int workersSaid = plan?.Workers ?? 1;

    /// <summary>The failures and faults that the queue has accepted from this node.</summary>
    public int OwnRed { get; private set; }

    public bool HasLostWork { get; private set; }

    public int Batches { get; private set; }

    /// <summary>A worker waits, or the node waits for the run's end.</summary>
    public bool IsWaiting { get; private set; }

    public QueueRequest Ask(Dispatcher dispatcher, bool leave)
    {
        // After fail-fast, what ran is the run's result. A node that was cancelled leaves its unfinished work to the others.
        foreach (
            var lease in backlog
                .Leases.Where(lease => lease.Worker == 0 && (lease.Lost || backlog.Status.Stopped > 0))
                .ToList()
        )
        {
            lease.Cut |= lease.Jobs.Count > 0;
            GiveUp(dispatcher, lease, [.. lease.Jobs.SelectMany(job => job.Retrying), .. lease.Failures]);
            lease.Jobs.Clear();
        }

        backlog.Leases.RemoveAll(lease => lease is { Lost: true, IsDone: true });
        var held = backlog.Leases.FindAll(lease => !lease.Lost);
        var done = held.FindAll(lease =>
            lease.IsDone && (backlog.Status.Stopped > 0 || backlog.StoppedBecause is null)
        );
        var ready = done.FindAll(lease => lease.Allowed || lease.Retries.Count == 0);
        done.ForEach(health.Finished);
        var hasCompany = backlog.Status.Workers > workersSaid;
        var takesWork =
            !leave
            && !backlog.HasEnded
            && backlog.StoppedBecause is null
            && !(hasCompany && health.Fault(backlog.Status) is not null);
        var (idle, inDoubt) = (takesWork ? backlog.Wanting.Count : 0, hasCompany && health.IsInDoubt);
        var wants = inDoubt || !takesWork ? 0 : backlog.Wanting.Values.Count(onlyRetries => !onlyRetries);
        var request = new QueueRequest
        {
            Workers = workersSaid = takesWork ? plan?.Workers ?? 1 : 0,
            Wants = wants,
            RetryWants = idle - wants,
            InDoubt = inDoubt,
            Bounds = BatchBounds.Of(backlog.Status, plan?.HostCost ?? 1),
            Held = [.. held.Except(ready).Select(lease => lease.Id)],
            Commits = ready.ConvertAll(lease => receipts.Of(lease, events.Now)),
            Claims = [.. done.Except(ready).Select(lease => new RetryClaim(lease.Id, lease.Failures.Count()))],
            RetryLimit = retryLimit,
            FailFast = faults.FailFast,
            Failing = leave ? 0 : held.Except(ready).Sum(lease => lease.Failing),
            News = [.. backlog.News],
            Faults = backlog.Faults.ConvertAll(fault => TextBudget.Cut(fault, 4000)),
            Leave = leave,
        };
        backlog.News.Clear();
        backlog.Faults.Clear();
        backlog.Wanting.Clear();
        return request;
    }

    /// <returns>Whether there is more to send at once.</returns>
    public bool Deliver(Dispatcher dispatcher, QueueRequest request, QueueReply reply)
    {
        backlog.Status = reply.Status;
        OwnRed += request.Faults.Count;
        backlog.Leases.FindAll(lease => reply.Lost.Contains(lease.Id)).ForEach(lease => Lose(dispatcher, lease));
        foreach (var commit in request.Commits.Where(commit => !reply.Lost.Contains(commit.Lease)))
        {
            Accept(Find(commit.Lease), commit);
        }

        foreach (var allowed in reply.Allowed)
        {
            Allow(dispatcher, Find(allowed.Lease), allowed.Count);
        }

        foreach (var grant in reply.Grants)
        {
            backlog.Leases.Add(new(grant, methods, token, events.Now));
            if (grant.Doomed is { } nodes)
            {
                Condemn(dispatcher, backlog.Leases[^1], nodes);
            }
        }

        Judge(dispatcher, reply.Verdicts);
        if (reply.Status.Stopped > 0 && !request.Leave)
        {
            dispatcher.Stop(Dispatcher.FailedFast(reply.Status.Stopped));
        }

        dispatcher.Tick();
        IsWaiting = backlog.Wanting.Count > 0 || backlog.Leases.Count == 0 || request.FailFast > 0;
        return HasMoreToSend;
    }

    private bool HasMoreToSend =>
        backlog.Leases.Exists(lease =>
            lease.Worker == 0 && (backlog.Status.Stopped > 0 || (lease.IsDone && backlog.StoppedBecause is null))
        );

    private Lease Find(long id) => backlog.Leases.Find(lease => lease.Id == id)!;

    private void Accept(Lease lease, Commit commit)
    {
        backlog.Leases.Remove(lease);
        (OwnRed, Batches) = (OwnRed + commit.Failures + commit.Faults.Count, Batches + 1);
        health.Committed(commit);
        foreach (var happened in lease.HeldBack)
        {
            events.Pass(happened);
        }

        foreach (var fault in receipts.FlakyFaults(lease))
        {
            events.Pass(new RunFailed(fault) { At = events.Now });
        }
    }

    private void Lose(Dispatcher dispatcher, Lease lease)
    {
        (lease.Lost, HasLostWork) = (true, true);
        var failed = lease
            .Events.OfType<TestFinished>()
            .Where(test => test.Result.Outcome == Outcome.Failed)
            .Select(test => test.Result.Test.FullName)
            .ToList();
        events.Emit(
            new Warned(
                WarningCode.LeaseLost,
                $"this node was silent for longer than ParallelLeaseTimeout, so {Words.Some(lease.Units.ConvertAll(unit => unit.Shared.Name))} went back to the queue and the results here are dropped"
                    + (failed.Count > 0 ? $", with the failure of {Words.Some(failed)}" : "")
            )
        );
        if (lease.Worker > 0)
        {
            dispatcher.Withdraw(lease.Worker);
        }
        else
        {
            GiveUp(dispatcher, lease, [.. lease.Jobs.SelectMany(job => job.Retrying)]);
            lease.Jobs.Clear();
        }
    }

    private void Allow(Dispatcher dispatcher, Lease lease, int count)
    {
        var refused = lease.Failures.Skip(count).ToList();
        if (refused.Count > 0 && !limitSaid)
        {
            limitSaid = true;
            events.Emit(new Warned(WarningCode.RetryLimitReached, AttemptJudge.LimitReached(retryLimit)));
        }

        GiveUp(dispatcher, lease, refused);
        lease.Allowed = true;
    }

    /// <summary>Lets failures stand that were to be retried.</summary>
    private void GiveUp(Dispatcher dispatcher, Lease lease, List<Failure> failures)
    {
        var results = failures
            .Select(failure => failure.Final.Result)
            .ToHashSet<TestResult>(ReferenceEqualityComparer.Instance);
        var kept = lease.Retries.ConvertAll(job =>
            job with
            {
                Retrying = [.. job.Retrying.Where(failure => !results.Contains(failure.Final.Result))],
            }
        );
        lease.Retries.Clear();
        lease.Retries.AddRange(kept.Where(job => job.Retrying.Count > 0));
        lease.Events.RemoveAll(happened => happened is AttemptFailed attempt && results.Contains(attempt.Result));
        backlog.Settling = lease;
        health.GaveUp(lease, failures.Count);
        failures.ForEach(dispatcher.GiveUp);
        backlog.Settling = null;
    }

    private void Condemn(Dispatcher dispatcher, Lease lease, string nodes)
    {
        lease.Jobs.Clear();
        GiveUp(dispatcher, lease, [.. lease.First.Retrying]);
        backlog.Settling = lease;
        foreach (var unit in lease.Units.Where(_ => lease.Parcel is null))
        {
            var why =
                $"One node after another went silent while {unit.Shared.Name} ran there ({nodes}), so no other takes it.";
            unit.Tests.ToList()
                .ForEach(test =>
                    events.Emit(
                        new TestFinished(new(test, Outcome.Failed, Message: $"This test has no result. {why}"), 0)
                    )
                );
            if (unit.Tests.Count == 0)
            {
                events.Emit(new RunFailed(why));
            }
        }

        backlog.Settling = null;
    }

    private void Judge(Dispatcher dispatcher, string verdicts)
    {
        var ended = verdicts
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(verdict =>
                (
                    Worker: int.Parse(verdict[..^1], CultureInfo.InvariantCulture),
                    Passed: verdict[^1] == '?' ? (bool?)null : verdict[^1] == '+'
                )
            )
            .ToList();
        foreach (var same in ended.GroupBy(verdict => verdict.Worker, verdict => verdict.Passed))
        {
            dispatcher.RetriesEnded(same.Key, same);
        }

        ended.ForEach(verdict => health.RetryEnded(verdict.Passed));
        if (!faultSaid && health.Fault(backlog.Status) is { } fault && backlog.Status.Nodes > 1)
        {
            faultSaid = true;
            events.Emit(
                new Warned(WarningCode.Retired, $"this node takes no more work while another is there: {fault}")
            );
        }
    }
}
