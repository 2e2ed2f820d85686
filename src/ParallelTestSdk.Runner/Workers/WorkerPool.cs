using System.Collections.Concurrent;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Watching;
using ParallelTestSdk.Internal;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.Workers;

/// <summary>
/// The real workers, each with a thread. A worker's number is a lock that all projects of one <c>dotnet test</c> see.
/// </summary>
/// <param name="callDispatcher">Calls the dispatcher under its lock, from any thread.</param>
internal sealed class WorkerPool(
    RunConfig config,
    RunOptions options,
    WorkerVariables variables,
    ITestPlatform platform,
    Hooks hooks,
    Watchdog? watchdog,
    Action<Action<Dispatcher>> callDispatcher,
    OwnFaults faults
) : IWorkers, IDisposable
{
    private static readonly TimeSpan SlotPollInterval = TimeSpan.FromMilliseconds(50);

    /// <summary>The workers whose numbers were taken before there was a plan.</summary>
    private readonly Dictionary<int, Worker> reserved = [];
    private readonly Dictionary<int, Recruit> recruits = [];
    private readonly List<Thread> threads = [];
    private readonly List<StartupGate> gates = [];
    private readonly CancellationTokenSource stopped = new();

    /// <summary>
    /// Not with a user's startup hook, which would run the user's code in a host that only waits. And not with so many
    /// workers that a spare for each would exceed the limit on hosts.
    /// </summary>
    private bool MayBootAhead =>
        config.UserHooks.Length == 0 && !options.DryRun && options.Workers.Count < WorkerCount.Max / 2;

    private bool RunsWorkerSetUps => options.Isolation.WorkerSetup is not null && WatchRound.Of(config) is null;

    /// <summary>
    /// Takes the free numbers of the workers that the run is likely to use, and waits if none is free.
    /// </summary>
    /// <returns>The first one's variables, with which to discover. Null if the run was cancelled first.</returns>
    public IReadOnlyDictionary<string, string>? Reserve(int likely, CancellationToken cancellation)
    {
        var wanted = MayBootAhead ? Math.Max(1, likely) : 1;
        ReserveFree(wanted);
        if (reserved.Count == 0)
        {
            DiagnosticLog.Write("other projects hold every worker's number; waiting for one");
        }

        while (reserved.Count == 0 && !cancellation.WaitHandle.WaitOne(SlotPollInterval))
        {
            ReserveFree(wanted);
        }

        return reserved.Values.FirstOrDefault()?.Environment.Variables;
    }

    public void BootReserved()
    {
        // A set-up command may rebuild the files that a host would hold open.
        if (MayBootAhead && !RunsWorkerSetUps)
        {
            foreach (var worker in reserved.Values)
            {
                worker.BootAhead();
            }
        }
    }

    /// <summary>Frees the numbers that the plan has no use for.</summary>
    public void DropReserved()
    {
        foreach (var worker in reserved.Values)
        {
            threads.Add(Threads.Start("unused worker", worker.Dispose));
        }

        reserved.Clear();
    }

    public bool TryRecruit(int worker)
    {
        reserved.Remove(worker, out var taken);
        taken ??= TryTake(worker);
        if (taken is null)
        {
            return false;
        }

        var recruit = new Recruit(worker, taken, AddGate(taken));
        Threads.Start($"worker {worker}", () => Work(recruit));
        recruits[worker] = recruit;
        return true;
    }

    public void Run(Batch batch) => recruits[batch.Worker].Inbox.Add(batch);

    public void Stop(Batch batch) => WorkerOf(batch).Stop(batch);

    public Worker WorkerOf(Batch batch) => recruits[batch.Worker].Worker;

    public void Release(int worker) => recruits[worker].Inbox.CompleteAdding();

    /// <summary>The hosts that are running a batch.</summary>
    public List<(int Worker, ITestHost Host)> Hosts()
    {
        var hosts = new List<(int, ITestHost)>();
        foreach (var recruit in recruits.Values)
        {
            if (recruit.Worker.Host is { } host)
            {
                hosts.Add((recruit.Number, host));
            }
        }

        return hosts;
    }

    /// <summary>Ends the set-ups that are still running, for a run that has been stopped.</summary>
    public void StopSetUps() => stopped.Cancel();

    /// <summary>Ends what a fault has left running, and returns when every worker's teardown has run.</summary>
    public void Dispose()
    {
        faults.Guard("ending the set-ups", StopSetUps);
        faults.Guard("ending the unused workers", DropReserved);
        var stuck = new List<Recruit>();
        foreach (var recruit in recruits.Values)
        {
            if (!faults.Guard("ending a host", recruit.Worker.Close))
            {
                stuck.Add(recruit);
            }

            recruit.Inbox.CompleteAdding();
        }

        // Their threads may wait for ever for a host that could not be ended. Such a host exits when we do.
        foreach (var recruit in stuck)
        {
            TearDown(recruit);
        }

        foreach (var recruit in recruits.Values)
        {
            recruit.TornDown.Wait();
        }

        foreach (var thread in threads)
        {
            thread.Join();
        }

        stopped.Dispose();
    }

    private static void Report(Dispatcher dispatcher, Batch batch, IReadOnlyList<TestResult> results)
    {
        foreach (var result in results)
        {
            dispatcher.Reported(batch, result);
        }
    }

    private void ReserveFree(int wanted)
    {
        for (var number = 1; number <= options.Workers.Count && reserved.Count < wanted; number++)
        {
            if (TryTake(number) is { } worker)
            {
                reserved[number] = worker;
            }
        }
    }

    /// <returns>Null while another project holds the number.</returns>
    private Worker? TryTake(int number)
    {
        var slotPath = SessionFolder.SlotPath(config.SessionFolder, number + options.WorkerOffset);
        if (ExclusiveFile.TryOpenTemporary(slotPath) is not { } slot)
        {
            return null;
        }

        try
        {
            return new Worker(slot, EnvironmentOf(number), platform, watchdog);
        }
        catch
        {
            slot.Dispose();
            throw;
        }
    }

    private WorkerEnvironment EnvironmentOf(int number) =>
        WatchRound.Of(config) is { } round ? new(round.ReadWorker(config, number)) : new(variables, number);

    /// <summary>Workers with a set-up command all start at once, since such a command mostly waits.</summary>
    private StartupGate AddGate(Worker worker)
    {
        var startsInWaves = !RunsWorkerSetUps;
        var previous = startsInWaves ? gates.ElementAtOrDefault(gates.Count - Environment.ProcessorCount) : null;
        var gate = new StartupGate(worker, previous);
        gates.Add(gate);
        return gate;
    }

    /// <summary>A worker's whole life, on its own thread.</summary>
    private void Work(Recruit recruit)
    {
        faults.Guard(NameOf(recruit), () => RunBatches(recruit));
        TearDown(recruit);
    }

    private void RunBatches(Recruit recruit)
    {
        var worker = recruit.Worker;
        recruit.Gate.WaitForCpu(stopped.Token);
        SetUp(recruit);
        foreach (var batch in recruit.Inbox.GetConsumingEnumerable())
        {
            var bootAhead = batch.MoreToCome && MayBootAhead;
            var end = worker.Run(batch, bootAhead, results =>
                callDispatcher(dispatcher => Report(dispatcher, batch, results))
            );
            recruit.Gate.Release();
            callDispatcher(dispatcher => dispatcher.BatchEnded(batch, end));
        }
    }

    /// <summary>Only the first call for a worker does anything.</summary>
    private void TearDown(Recruit recruit)
    {
        if (!recruit.TryBeginTeardown())
        {
            return;
        }

        var name = NameOf(recruit);
        recruit.Gate.Release();
        faults.Guard(name, recruit.Worker.DropSpare);
        faults.Guard(name, () => hooks.TearDown(recruit.Number, recruit.Worker.Environment));
        faults.Guard(name, recruit.Worker.Dispose);
        recruit.TornDown.Set();
    }

    private string NameOf(Recruit recruit) => $"worker {recruit.Number + options.WorkerOffset}";

    private void SetUp(Recruit recruit)
    {
        var succeeded = hooks.SetUp(recruit.Number, recruit.Worker.Environment, stopped.Token);

        // A set-up that we ended is not the worker's fault.
        if (succeeded || stopped.IsCancellationRequested)
        {
            callDispatcher(dispatcher => dispatcher.WorkerReady(recruit.Number));
        }
        else
        {
            callDispatcher(dispatcher => dispatcher.WorkerFailed(recruit.Number));
        }
    }

    /// <summary>A worker that the dispatcher uses.</summary>
    private sealed record Recruit(int Number, Worker Worker, StartupGate Gate)
    {
        private int teardownsBegun;

        public BlockingCollection<Batch> Inbox { get; } = [];

        public ManualResetEventSlim TornDown { get; } = new();

        public bool TryBeginTeardown() => Interlocked.Increment(ref teardownsBegun) == 1;
    }
}
