using System.Collections.Concurrent;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Internal;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.Workers;

/// <summary>The real workers, a thread each. A worker's number is a lock that all projects of one <c>dotnet test</c> see.</summary>
/// <param name="tell">Calls the dispatcher, from any thread.</param>
internal sealed class WorkerPool(
    RunConfig config,
    RunOptions options,
    WorkerVariables variables,
    ITestPlatform platform,
    Hooks hooks,
    Watchdog? watchdog,
    Action<Action<Dispatcher>> tell
) : IWorkers, IDisposable
{
    private readonly Dictionary<int, Worker> reserved = [];
    private readonly Dictionary<int, (Worker Worker, BlockingCollection<Batch> Inbox)> recruited = [];
    private readonly List<Thread> threads = [];
    private readonly List<StartupGate> turns = [];
    private readonly CancellationTokenSource unwanted = new();

    /// <summary>A user's startup hook is the user's code, and a spare for each of many workers would pass the limit of hosts.</summary>
    private bool MayBootAhead =>
        config.UserHooks.Length == 0 && !options.DryRun && options.Workers.Count < WorkerCount.Max / 2;

    /// <summary>Waits for a number, in whose environment the tests are discovered, and boots hosts for the likely workers meanwhile.</summary>
    /// <returns>Null if the run was cancelled first.</returns>
    public IReadOnlyDictionary<string, string>? Reserve(int likely, CancellationToken cancellation)
    {
        do
        {
            for (
                var number = 1;
                number <= options.Workers.Count && reserved.Count < Math.Max(1, MayBootAhead ? likely : 1);
                number++
            )
            {
                if (TryMake(number) is { } worker)
                {
                    reserved[number] = worker;
                }
            }
        } while (reserved.Count == 0 && !cancellation.WaitHandle.WaitOne(50));
        return reserved.Values.FirstOrDefault()?.Environment.Variables;
    }

    public void BootReserved()
    {
        // A set-up command may rebuild the files that a host would hold open.
        if (MayBootAhead && options.Isolation.WorkerSetup is null)
        {
            reserved.Values.ToList().ForEach(worker => worker.BootAhead());
        }
    }

    /// <summary>Frees the numbers that the plan has no use for.</summary>
    public void DropReserved()
    {
        threads.AddRange(reserved.Values.Select(worker => Threads.Start("unused worker", worker.Dispose)));
        reserved.Clear();
    }

    public bool TryRecruit(int worker)
    {
        if ((reserved.Remove(worker, out var held) ? held : TryMake(worker)) is not { } made)
        {
            return false;
        }

        var (_, inbox) = recruited[worker] = (made, []);
        var turn = new StartupGate(
            made,
            options.Isolation.WorkerSetup is null
                ? turns.ElementAtOrDefault(turns.Count - Environment.ProcessorCount)
                : null
        );
        turns.Add(turn);
        threads.Add(Threads.Start($"worker {worker}", () => Work(worker, made, turn, inbox)));
        return true;
    }

    public void Run(Batch batch) => recruited[batch.Worker].Inbox.Add(batch);

    public void Stop(Batch batch) => recruited[batch.Worker].Worker.Stop(batch);

    public void Release(int worker) => recruited[worker].Inbox.CompleteAdding();

    /// <summary>The hosts that are running a batch.</summary>
    public IEnumerable<(int Worker, ITestHost Host)> Hosts() =>
        recruited.Select(entry => (entry.Key, entry.Value.Worker.Host!)).Where(entry => entry.Item2 is not null);

    /// <summary>Ends the set-ups that are still running, for a run that has been stopped.</summary>
    public void StopSetUps() => unwanted.Cancel();

    /// <summary>Returns when every worker's teardown has run.</summary>
    public void Dispose()
    {
        DropReserved();
        recruited.Keys.ToList().ForEach(Release);
        threads.ForEach(thread => thread.Join());
        unwanted.Dispose();
    }

    private Worker? TryMake(int number) =>
        ExclusiveFile.TryOpenTemporary(SessionFolder.SlotPath(config.SessionFolder, number + options.WorkerOffset))
            is { } slot
            ? new(slot, new(variables, number), platform, watchdog)
            : null;

    private void Work(int number, Worker worker, StartupGate turn, BlockingCollection<Batch> inbox)
    {
        using (worker)
        {
            turn.Await(unwanted.Token);
            var ready = hooks.SetUp(number, worker.Environment, unwanted.Token) || unwanted.IsCancellationRequested;
            tell(ready ? dispatcher => dispatcher.WorkerReady(number) : dispatcher => dispatcher.WorkerFailed(number));
            foreach (var batch in inbox.GetConsumingEnumerable())
            {
                var end = worker.Run(batch, batch.MoreToCome && MayBootAhead, results =>
                    tell(dispatcher => Report(dispatcher, batch, results))
                );
                turn.End();
                tell(dispatcher => dispatcher.BatchEnded(batch, end));
            }

            turn.End();
            worker.DropSpare();
            hooks.TearDown(number, worker.Environment);
        }
    }

    private static void Report(Dispatcher dispatcher, Batch batch, IReadOnlyList<TestResult> results)
    {
        foreach (var result in results)
        {
            dispatcher.Reported(batch, result);
        }
    }
}
