using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Redis;

namespace ParallelTestSdk.Runner.Running;

/// <summary>How this machine shares a run with others: as a fixed shard, as a node of a queue, or not at all.</summary>
/// <param name="setting">Reads the platform's run settings.</param>
internal sealed class NodeSharing(RunConfig config, RunOptions options, Func<string, string?> setting) : IDisposable
{
    private ShardRun? shard;
    private QueueNode? node;

    /// <summary>The options by which this machine plans and dispatches its own part.</summary>
    public RunOptions Options => node?.Local ?? shard?.Options ?? options;

    /// <summary>Null unless the work comes from a queue.</summary>
    public IBacklog? Backlog => node?.Backlog;

    /// <summary>A shard leaves its times beside its results, since other nodes may still have to plan from the log.</summary>
    public bool UpdatesLog => shard is null;

    /// <param name="gate">The lock under which events are emitted; <paramref name="emit"/> takes it.</param>
    public void Open(EventStream events, object gate, Action<RunEvent> emit, CancellationToken cancellation)
    {
        shard = options.Shard is null ? null : new(config, options, Environment.GetEnvironmentVariable, setting, emit);
        node =
            options.Queue is null || options.DryRun
                ? null
                : new(options, RunIdentity.Of(config, options, TimeProvider.System), events, gate, cancellation);
        node?.Connect();
    }

    /// <returns>The tests that this machine may come to run.</returns>
    public Inventory Narrow(Inventory inventory, string? whyNot, SuiteFacts facts, bool filtered) =>
        shard?.Narrow(inventory, whyNot, facts, filtered) ?? inventory;

    public RuntimeLog ReadLog()
    {
        var log = shard?.Log ?? RuntimeLog.Read(config.RuntimeLogPath);
        node?.AddTimes(log);
        return log;
    }

    /// <returns>The tests for this machine's ledger. A shared run's ledger is the queue, and a node answers for its leases only.</returns>
    public Inventory Join(Plan? plan, Inventory inventory)
    {
        node?.Join(plan, new(inventory), Fingerprint.Of(config, inventory, setting));
        return node is not null ? new("", []) : plan?.Inventory ?? inventory;
    }

    public void Start(Action<Action<Dispatcher>> tell) => node?.Start(tell);

    public void On(RunEvent happened) => shard?.On(happened);

    /// <param name="measured">Null if no test was to run.</param>
    public void Close(Profile? measured)
    {
        node?.Leave(measured);
        if (measured is not null)
        {
            shard?.Close(measured);
        }
    }

    public void Dispose() => node?.Dispose();
}
