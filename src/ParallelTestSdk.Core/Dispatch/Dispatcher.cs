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
    private readonly Balancer? balancer;
    private readonly WorkerJudge workerJudge;
    private readonly SafetyNet safetyNet;
    private readonly LedgerKeeper ledgerKeeper;
    private readonly Dictionary<int, BatchAccount> runningByWorker = [];
    private int batchesStarted;
    private string? stoppedBecause;

    /// <param name="plan">Null to run the user's request unchanged, in one host.</param>
    /// <param name="shared">A backlog that takes the place of the plan's own work.</param>
    /// <param name="versions">Names the test packages and their versions, for a warning.</param>
    /// <param name="balancer">Null where the work must stay as it was dealt. It has the same backlog.</param>
    public Dispatcher(
        Plan? plan,
        Ledger ledger,
        RunOptions options,
        HandlerChain handlers,
        IWorkers workers,
        EventStream events,
        IBacklog? shared = null,
        Func<string>? versions = null,
        Balancer? balancer = null
    )
    {
        this.plan = plan;
        this.options = options;
        this.workers = workers;
        this.events = events;
        this.balancer = balancer;
        roster = new WorkerRoster(options.Workers.Count);
        backlog = shared ?? new Backlog(plan);
        attempts = new AttemptJudge(handlers, options.Faults, ledger.Expected, roster, events);
        workerJudge = new WorkerJudge(attempts.Health, roster, events);
        var crashAnalyzer = new CrashAnalyzer(PlannedWorkers, options.WorkerOffset);
        safetyNet = new SafetyNet(plan, options, events, versions ?? (() => "unknown versions"));
        ledgerKeeper = new LedgerKeeper(ledger, attempts, crashAnalyzer, safetyNet, events);
    }

    public bool IsStopped => stoppedBecause is not null;

    public bool IsOver => roster.Count == 0 && (HasNothingToStart || roster.Usable == 0);

    private bool HasNothingToStart => IsStopped || backlog.IsEmpty;

    private int PlannedWorkers => balancer?.Growth.Workers ?? plan?.Workers ?? 1;

    /// <summary>The reason for which ParallelFailFast stops a run.</summary>
    public static string FailedFast(int failures) =>
        $"the run stopped after {Words.Count(failures, "failure")} (ParallelFailFast)";

    /// <summary>
    /// Starts the run. It must also be called now and then, to pick up the worker numbers that other projects have
    /// freed and the retries that have become due.
    /// </summary>
    public void Tick()
    {
        balancer?.Growth.Tick(busyWorkers: runningByWorker.Count);
        RecruitWorkers();
        Assign();
    }

    public void WorkerReady(int worker)
    {
        roster.BecomeIdle(worker);
        Assign();
    }

    /// <summary>The worker's set-up failed. Its hook has reported the error already.</summary>
    public void WorkerFailed(int worker)
    {
        events.Emit(new WorkerRetired(worker, "its set-up failed"));
        Release(worker);
        Tick();
    }

    public void Reported(Batch batch, TestResult result)
    {
        ledgerKeeper.Reported(runningByWorker[batch.Worker], result);
        balancer?.Reported(batch.Worker, result);
        CheckFailFast();
    }

    /// <summary>Takes a host's answer to <see cref="IBalancedHosts.TryAskFor"/>.</summary>
    public void GaveBack(Batch batch, IReadOnlyCollection<string> classes)
    {
        balancer!.Recalls.GaveBack(batch.Worker, classes);
        Assign();
    }

    public void BatchEnded(Batch batch, BatchEnd end)
    {
        var account = runningByWorker[batch.Worker];
        runningByWorker.Remove(batch.Worker);
        balancer?.Ended(batch.Worker, end);
        backlog.Finished(batch.Worker, end.Journal, events.Now);

        var (followUpJobs, isComplete) = ledgerKeeper.Settle(account, end, stopped: IsStopped || account.IsWithdrawn);
        var retryJobs = attempts.Conclude(account, postponed: followUpJobs.SelectMany(job => job.Retrying));
        AddToBacklog(followUpJobs);
        AddToBacklog(retryJobs);

        events.Emit(new BatchFinished(account.Batch, end, isComplete));
        if (end.Lingered)
        {
            var number = batch.Worker + options.WorkerOffset;
            var warning = $"the host of worker {number} hung at exit, after its tests, and was ended";
            events.Emit(new Warned(WarningCode.HostHungAtExit, warning));
        }

        roster.BecomeIdle(batch.Worker);

        // The batch is evidence about its own worker, and about those whose failures it retried.
        var firstFailedOn = account.Job.Retrying.Select(failure => failure.Final.Worker);
        foreach (var worker in firstFailedOn.Append(batch.Worker).Distinct().ToList())
        {
            JudgeWorker(worker);
        }

        CheckFailFast();
        Tick();
    }

    /// <summary>Ends the hosts that are running, and starts no more.</summary>
    public void Stop(string because)
    {
        if (IsStopped)
        {
            return;
        }

        stoppedBecause = because;
        attempts.IsStopped = true;
        events.Emit(new RunStopped(because));
        foreach (var account in runningByWorker.Values.ToList())
        {
            workers.Stop(account.Batch);
        }

        Assign();
    }

    /// <summary>Ends the host of a worker whose batch has gone to another node.</summary>
    public void Withdraw(int worker)
    {
        var account = runningByWorker[worker];
        account.IsWithdrawn = true;
        workers.Stop(account.Batch);
    }

    /// <summary>Makes a failure final whose retry the backlog will not give out.</summary>
    public void AbandonRetry(Failure failure) => attempts.Abandon(failure);

    /// <summary>Takes the outcomes of a worker's retries that went through the shared queue.</summary>
    /// <param name="passedElsewhere">A value for each retry: null if it did not run on another worker.</param>
    public void RetriesEnded(int worker, IEnumerable<bool?> passedElsewhere)
    {
        foreach (var passed in passedElsewhere)
        {
            attempts.Health.RetryEnded(worker, passed);
        }

        JudgeWorker(worker);
    }

    /// <summary>Closes the ledger, once the run is over.</summary>
    public void Finish()
    {
        ledgerKeeper.Close(backlog.Abandon(), stoppedBecause);
        balancer?.Growth.Finish(roster.Joined);
        if (options.Faults.FailOnFlaky && attempts.FlakyTests > 0)
        {
            var tests = Words.Count(attempts.FlakyTests, "test");
            events.Emit(new RunFailed($"{tests} passed only on a retry, and ParallelFailOnFlaky is set"));
        }
    }

    private void RecruitWorkers()
    {
        if (IsStopped || roster.Count >= PlannedWorkers)
        {
            return;
        }

        var forRecalls = balancer?.Recalls.HasWorkForAnotherWorker() == true ? 1 : 0;
        var wanted = Math.Min(PlannedWorkers, backlog.UsefulWorkers + forRecalls);
        foreach (var worker in roster.Vacant(backlog.WorkersWithPlannedWork))
        {
            if (roster.Count >= wanted)
            {
                break;
            }

            if (workers.TryRecruit(worker))
            {
                roster.Join(worker);
            }
        }
    }

    /// <summary>Gives work to the idle workers, and releases those that will get no more.</summary>
    private void Assign()
    {
        if (roster.Idle.Count == 0)
        {
            return;
        }

        if (!HasNothingToStart)
        {
            StartBatches();
        }

        if (!IsStopped)
        {
            balancer?.Recalls.AskFor(idleWorkers: roster.Idle.Count(workerJudge.IsTrusted));
        }

        ReleaseUnneededWorkers();
    }

    private void StartBatches()
    {
        // A worker suspected of causing failures gets no work while a healthy one is available. If all are suspect,
        // they get only retries, whose outcomes will show which of them is at fault.
        var allAreSuspect = roster.Present.All(attempts.Health.IsSuspect);
        foreach (var worker in roster.Idle.ToList())
        {
            var isSuspect = workerJudge.IsSuspect(worker);
            if (workerJudge.IsRetired(worker) || (isSuspect && !allAreSuspect))
            {
                continue;
            }

            var job = backlog.Take(worker, roster, events.Now, onlyRetries: isSuspect);
            if (job is not null)
            {
                Start(worker, job);
            }
        }
    }

    /// <summary>Frees worker numbers as early as possible, since another project may be waiting for them.</summary>
    private void ReleaseUnneededWorkers()
    {
        foreach (var worker in roster.Idle.Where(workerJudge.IsRetired).ToList())
        {
            Release(worker);
        }

        if (!HasNothingToStart)
        {
            return;
        }

        // A running batch may still cause a retry, which should run on another worker. So one idle worker is kept,
        // a healthy one if possible. Others are kept while there are classes that they may take over.
        var retryMayCome = !IsStopped && options.Faults.MayRetry && runningByWorker.Count > 0;
        var classesMayCome = IsStopped ? 0 : balancer?.Recalls.ClassesLeft ?? 0;
        var workersToKeep = Math.Max(retryMayCome ? 1 : 0, classesMayCome);
        var healthyFirst = roster.Idle.OrderBy(attempts.Health.IsSuspect);
        foreach (var worker in healthyFirst.Skip(workersToKeep).ToList())
        {
            Release(worker);
        }
    }

    private void Start(int worker, Job job)
    {
        roster.BecomeBusy(worker);
        batchesStarted++;

        var expectedSeconds = plan is { HasTimes: true } ? job.Units.Sum(unit => unit.Seconds) : 0;
        var exact = new Batch(batchesStarted, worker, [.. job.Tests], expectedSeconds)
        {
            Attempt = job.Attempt,
            Careful = job.Careful,
            Serial = job.Careful || job.Units.Any(unit => unit.Serial),
            MayExcuse = options.Faults.MayRetry || options.Faults.Quarantine is not null,
            MoreToCome = backlog.HasMoreFor(worker, roster),
            MayWiden = safetyNet.CanWiden(job),
            MayRecall = balancer?.Recalls.MayRecall(job) ?? false,
        };
        var batch = safetyNet.Prepare(exact, job);
        var account = new BatchAccount(batch, job);
        runningByWorker[worker] = account;
        balancer?.Started(account);
        events.Emit(new BatchStarted(batch));
        workers.Run(batch);
    }

    private void Release(int worker)
    {
        roster.Leave(worker);
        workers.Release(worker);
    }

    private void AddToBacklog(List<Job> jobs)
    {
        foreach (var job in jobs)
        {
            backlog.Add(job);
        }
    }

    private void JudgeWorker(int worker)
    {
        workerJudge.Judge(worker);
        AddToBacklog(attempts.Unpark(worker, workerJudge.IsRetired(worker)));
    }

    private void CheckFailFast()
    {
        var maxFailures = options.Faults.FailFast;
        if (maxFailures > 0 && attempts.FinalFailures >= maxFailures)
        {
            Stop(FailedFast(maxFailures));
        }
    }
}
