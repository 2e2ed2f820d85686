using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Owns a run's state. Calls come one at a time, and each does its work before it returns.</summary>
internal sealed class Dispatcher
{
    private readonly Plan? plan;
    private readonly RunOptions options;
    private readonly IWorkers workers;
    private readonly EventStream events;
    private readonly WorkerRoster roster;
    private readonly IBacklog backlog;
    private readonly AttemptJudge attempts;
    private readonly LedgerKeeper ledgerKeeper;
    private readonly Dictionary<int, BatchAccount> running = [];
    private readonly HashSet<int> retired = [];
    private int batches;
    private string? stoppedBecause;

    /// <param name="plan">Null for the user's request as it stands, in one host.</param>
    /// <param name="shared">Takes the place of the plan's own work.</param>
    public Dispatcher(
        Plan? plan,
        Ledger ledger,
        RunOptions options,
        HandlerChain handlers,
        IWorkers workers,
        EventStream events,
        IBacklog? shared = null
    )
    {
        (this.plan, this.options, this.workers, this.events) = (plan, options, workers, events);
        roster = new(options.Workers.Count);
        backlog = shared ?? new Backlog(plan);
        attempts = new(handlers, options.Faults, ledger.Expected, roster, events);
        ledgerKeeper = new(ledger, attempts, new(plan?.Workers ?? 1, options.WorkerOffset), events);
    }

    public bool IsStopped => stoppedBecause is not null;

    public bool IsOver => roster.Count == 0 && (stoppedBecause is not null || backlog.IsEmpty || roster.Usable == 0);

    public static string FailedFast(int failures) =>
        $"the run stopped after {Words.Count(failures, "failure")} (ParallelFailFast)";

    /// <summary>Starts the run, and is called now and then for the slots that have come free and the retries that are due.</summary>
    public void Tick()
    {
        var wanted = stoppedBecause is null ? Math.Min(plan?.Workers ?? 1, backlog.Width) : 0;
        foreach (
            var worker in roster.Vacant(backlog.Awaited).TakeWhile(_ => roster.Count < wanted).Where(workers.TryRecruit)
        )
        {
            roster.Join(worker);
        }

        Assign();
    }

    public void WorkerReady(int worker)
    {
        roster.BecomeIdle(worker);
        Assign();
    }

    /// <summary>The worker's set-up failed, which its hook has reported.</summary>
    public void WorkerFailed(int worker)
    {
        events.Emit(new WorkerRetired(worker, "its set-up failed"));
        Release(worker);
        Tick();
    }

    public void Reported(Batch batch, TestResult result)
    {
        ledgerKeeper.Reported(running[batch.Worker], result);
        CheckFailFast();
    }

    public void BatchEnded(Batch batch, BatchEnd end)
    {
        running.Remove(batch.Worker, out var account);
        backlog.Finished(batch.Worker, end.Journal, events.Now);
        var (rest, complete) = ledgerKeeper.Settle(
            account!,
            end,
            stopped: stoppedBecause is not null || account!.Withdrawn
        );
        foreach (var job in rest.Concat(attempts.Conclude(account!, rest.SelectMany(job => job.Retrying))))
        {
            backlog.Add(job);
        }

        events.Emit(new BatchFinished(batch, end, complete));
        if (end.Lingered)
        {
            events.Emit(
                new Warned(
                    WarningCode.HostHungAtExit,
                    $"the host of worker {batch.Worker + options.WorkerOffset} hung at exit, after its tests, and was ended"
                )
            );
        }

        roster.BecomeIdle(batch.Worker);
        account!
            .Job.Retrying.Select(failure => failure.Final.Worker)
            .Append(batch.Worker)
            .Distinct()
            .ToList()
            .ForEach(JudgeWorker);
        CheckFailFast();
        Tick();
    }

    /// <summary>Ends the hosts that run, and starts no more.</summary>
    public void Stop(string because)
    {
        if (stoppedBecause is null)
        {
            (stoppedBecause, attempts.Closed) = (because, true);
            events.Emit(new RunStopped(because));
            running.Values.ToList().ForEach(account => workers.Stop(account.Batch));
            Assign();
        }
    }

    /// <summary>Ends the host of a worker whose batch has gone to another node.</summary>
    public void Withdraw(int worker)
    {
        running[worker].Withdrawn = true;
        workers.Stop(running[worker].Batch);
    }

    /// <summary>Lets a failure stand whose retry the backlog will not give out.</summary>
    public void GiveUp(Failure failure) => attempts.Abandon(failure);

    /// <summary>Tells how the retries of a worker's failures went that had left for the shared queue.</summary>
    public void RetriesEnded(int worker, IEnumerable<bool?> passedElsewhere)
    {
        passedElsewhere.ToList().ForEach(passed => attempts.Health.RetryEnded(worker, passed));
        JudgeWorker(worker);
    }

    /// <summary>Closes the ledger, once the run is over.</summary>
    public void Finish()
    {
        ledgerKeeper.Close(backlog.Abandon(), stoppedBecause);
        if (options.Faults.FailOnFlaky && attempts.Flaky > 0)
        {
            events.Emit(
                new RunFailed(
                    $"{Words.Count(attempts.Flaky, "test")} passed only on a retry, and ParallelFailOnFlaky is set"
                )
            );
        }
    }

    private void Assign()
    {
        // A worker in doubt takes nothing while a sound one is here, and else only the retries that will judge them all.
        var allInDoubt = roster.Idle.Count > 0 && roster.Present.All(attempts.Health.IsInDoubt);
        foreach (var worker in roster.Idle.TakeWhile(_ => stoppedBecause is null && !backlog.IsEmpty).ToList())
        {
            var inDoubt = roster.Count > 1 && attempts.Health.IsInDoubt(worker);
            if (
                !retired.Contains(worker)
                && (!inDoubt || allInDoubt)
                && backlog.Take(worker, roster, events.Now, inDoubt) is { } job
            )
            {
                Start(worker, job);
            }
        }

        // A freed slot goes to another project. One worker is kept back while a retry may need a second.
        var done = stoppedBecause is not null || backlog.IsEmpty;
        var spare = stoppedBecause is null && options.Faults.MayRetry && running.Count > 0 ? 1 : 0;
        roster.Idle.Where(retired.Contains).ToList().ForEach(Release);
        roster.Idle.Where(_ => done).OrderBy(attempts.Health.IsInDoubt).Skip(spare).ToList().ForEach(Release);
    }

    private void Start(int worker, Job job)
    {
        roster.BecomeBusy(worker);
        var batch = new Batch(
            ++batches,
            worker,
            [.. job.Units.SelectMany(unit => unit.Tests)],
            plan is { HasTimes: true } ? job.Units.Sum(unit => unit.Seconds) : 0
        )
        {
            Attempt = job.Attempt,
            Careful = job.Careful,
            Serial = job.Careful || job.Units.Any(unit => unit.Serial),
            MayExcuse = options.Faults.MayRetry || options.Faults.Quarantine is not null,
            MoreToCome = backlog.HasMoreFor(worker, roster),
        };
        running[worker] = new(batch, job);
        events.Emit(new BatchStarted(batch));
        workers.Run(batch);
    }

    private void Release(int worker)
    {
        roster.Leave(worker);
        workers.Release(worker);
    }

    private void JudgeWorker(int worker)
    {
        if (
            !retired.Contains(worker)
            && roster.Present.Any(other => other != worker && !retired.Contains(other))
            && attempts.Health.Fault(worker) is { } fault
        )
        {
            retired.Add(worker);
            events.Emit(new WorkerRetired(worker, fault));
        }

        attempts.Unpark(worker, retired.Contains(worker)).ForEach(backlog.Add);
    }

    private void CheckFailFast()
    {
        if (options.Faults.FailFast > 0 && attempts.FinalFailures >= options.Faults.FailFast)
        {
            Stop(FailedFast(options.Faults.FailFast));
        }
    }
}
