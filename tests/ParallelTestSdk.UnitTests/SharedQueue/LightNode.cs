using System.Collections.Concurrent;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.SharedQueue;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Redis;

namespace ParallelTestSdk.LightNodes;

/// <summary>Stands in for a host: it reports its batch's results, and returns early when it is told to stop.</summary>
internal delegate BatchEnd FakeHost(Batch batch, Action<TestResult> report, CancellationToken stop);

/// <summary>
/// A node with the real dispatcher and queue code, driven as the coordinator drives them. Threads stand in for its
/// hosts. The benchmark uses it too.
/// </summary>
internal sealed class LightNode : IWorkers, IDisposable
{
    public static readonly TimeSpan TimeLimit = TimeSpan.FromMinutes(3);

    private readonly object gate = new();
    private readonly CancellationTokenSource cancellation = new();
    private readonly ConcurrentDictionary<int, CancellationTokenSource> hosts = [];
    private readonly ConcurrentQueue<RunEvent> seen = [];
    private readonly ManualResetEventSlim thawed = new(initialState: true);
    private readonly Plan? plan;
    private readonly FakeHost host;
    private readonly EventStream events;
    private readonly Dispatcher dispatcher;
    private Task? running;

    /// <param name="ledger">Many nodes of one plan may share one, since it expects nothing of them.</param>
    public LightNode(RunConfig config, Plan? plan, FakeHost host, Ledger? ledger = null, CiSystem? ci = null)
    {
        this.plan = plan;
        this.host = host;
        var options = RunInputs.ReadOptions(config, cpus: 1, variables: _ => null) with
        {
            Queue = QueueOptions.Read(config, () => ci),
        };
        events = new(TimeProvider.System, seen.Enqueue, []);
        Node = new(options, RunIdentity.Of(config, options, TimeProvider.System), events, gate, cancellation.Token);
        var handlers = new HandlerChain(
            [new RetryPolicy(options.Faults.Rules, options.Faults.Retries)],
            quarantine: null
        );
        dispatcher = new(
            plan,
            ledger ?? new(plan?.Inventory ?? new("", []), new("", [])),
            Node.LocalOptions,
            handlers,
            this,
            events,
            Node.Backlog
        );
    }

    public QueueNode Node { get; }

    public IReadOnlyCollection<RunEvent> Events => seen;

    /// <summary>What a TRX file of this node would hold.</summary>
    public List<TestFinished> Results => [.. seen.OfType<TestFinished>()];

    /// <summary>What its exit code would say.</summary>
    public bool Passed =>
        !seen.Any(happened =>
            happened
                is RunFailed
                    or TestFinished { Result.Outcome: Outcome.Failed }
                    or BatchFinished { End.Errors.Count: > 0 }
        );

    public string Said =>
        string.Join(
            '\n',
            seen.Select(happened =>
                    happened switch
                    {
                        RunFailed fault => fault.Text,
                        Warned warning => warning.Text,
                        Noted note => note.Text,
                        WorkerRetired retired => $"worker {retired.Worker} is retired",
                        _ => null,
                    }
                )
                .OfType<string>()
        );

    /// <summary>The measurements that it hands in when it leaves.</summary>
    public Profile? Measured { get; init; }

    /// <summary>Runs before the node leaves, and gives its fault, if any.</summary>
    public Func<string?> Teardown { get; init; } = () => null;

    /// <summary>Cancels all before it waits for any, since a node may be waiting for another's work.</summary>
    public static void DisposeAll(IReadOnlyList<LightNode> nodes)
    {
        foreach (var node in nodes)
        {
            node.Cancel();
        }

        foreach (var node in nodes)
        {
            node.Dispose();
        }
    }

    public LightNode Start(MethodTable methods, Fingerprint fingerprint)
    {
        running = Task.Factory.StartNew(
            () => Run(methods, fingerprint),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        return this;
    }

    public LightNode Wait()
    {
        if (!running!.Wait(TimeLimit))
        {
            throw new TimeoutException($"The node has not ended. It said:\n{Said}");
        }

        return this;
    }

    public void Cancel() => cancellation.Cancel();

    /// <summary>Holds the lock that all of the node's threads need, so that it falls silent.</summary>
    public void Freeze()
    {
        var frozen = new TaskCompletionSource();
        thawed.Reset();
        Threads.Start("frost", () =>
        {
            lock (gate)
            {
                frozen.SetResult();
                thawed.Wait();
            }
        });
        frozen.Task.Wait();
    }

    public void Thaw() => thawed.Set();

    public bool TryRecruit(int worker)
    {
        Threads.Start("set-up", () => Tell(run => run.WorkerReady(worker)));
        return true;
    }

    public void Run(Batch batch)
    {
        hosts[batch.Id] = new CancellationTokenSource();
        var stop = hosts[batch.Id].Token;
        Threads.Start("host", () =>
        {
            var end = host(batch, result => Tell(run => run.Reported(batch, result)), stop);
            Tell(run => run.BatchEnded(batch, end));
        });
    }

    public void Stop(Batch batch) => hosts[batch.Id].Cancel();

    public void Release(int worker)
    {
        // A light worker holds nothing.
    }

    public void Dispose()
    {
        Cancel();
        Thaw();
        running?.Wait(TimeLimit);
        Node.Dispose();
    }

    private void Run(MethodTable methods, Fingerprint fingerprint)
    {
        try
        {
            Node.Connect();
            Node.Join(plan, methods, fingerprint);
            lock (gate)
            {
                Node.Start(Tell);
                dispatcher.Tick();
                while (!dispatcher.IsOver)
                {
                    Monitor.Wait(gate, 100);
                    if (cancellation.IsCancellationRequested)
                    {
                        dispatcher.Stop("the run was cancelled");
                    }

                    dispatcher.Tick();
                }

                dispatcher.Finish();
            }
        }
        catch (UserErrorException error)
        {
            Tell(_ => events.Emit(RunFailed.By(error)));
        }

        if (Teardown() is { } fault)
        {
            Tell(_ => events.Emit(new RunFailed(fault)));
        }

        Node.Leave(Measured);
    }

    private void Tell(Action<Dispatcher> news)
    {
        lock (gate)
        {
            news(dispatcher);
            if (dispatcher.IsOver)
            {
                Monitor.Pulse(gate);
            }
        }
    }
}
