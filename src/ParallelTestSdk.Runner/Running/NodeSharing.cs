using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.SharedQueue;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Core.WorkSettings;
using ParallelTestSdk.Runner.Redis;

namespace ParallelTestSdk.Runner.Running;

/// <summary>How this machine shares a run with others: as a fixed shard, as a node of a queue, or not at all.</summary>
internal sealed class NodeSharing(RunConfig config, RunOptions options, ITestPlatform platform) : IDisposable
{
    private ShardRun? shard;
    private QueueNode? node;
    private Task<SettingsDigest>? hashing;
    private Action? labelSettings;

    /// <summary>The options by which this machine plans and dispatches its own part.</summary>
    public RunOptions Options => node?.LocalOptions ?? (shard?.Options ?? options) with { Faults = Faults };

    /// <summary>ParallelFailFast, or the framework's setting that acts as it, which is known only later.</summary>
    public int FailFast { get; set; } = options.Faults.FailFast;

    /// <summary>Null unless the work comes from a queue.</summary>
    public IBacklog? Backlog => node?.Backlog;

    /// <summary>A shard must not change the runtime log, from which other nodes may still have to plan.</summary>
    public bool UpdatesLog => shard is null;

    private FaultOptions Faults => options.Faults with { FailFast = FailFast };

    private SettingsDigest Settings => hashing!.GetAwaiter().GetResult();

    /// <param name="gate">The lock under which events are emitted; <paramref name="emit"/> takes it.</param>
    public void Open(EventStream events, object gate, Action<RunEvent> emit, CancellationToken cancellation)
    {
        if (options.Shard is not null)
        {
            shard = new ShardRun(config, options, Environment.GetEnvironmentVariable, platform.Setting, emit);
            hashing = NodeSettings.StartHashing(config, options, platform);
        }

        if (options.Queue is not null && !options.DryRun)
        {
            var identity = RunIdentity.Of(config, options, TimeProvider.System);
            node = new QueueNode(options, identity, events, gate, cancellation);
            node.Connect();
            QueueClaim.Make(config, options);
            hashing = NodeSettings.StartHashing(config, options, platform);
        }

        if (shard is null && options.Reports.Events && !options.DryRun)
        {
            // In a results folder, a later run replaces this one only if it has the same settings.
            hashing ??= NodeSettings.StartHashing(config, options, platform);
            labelSettings = () => emit(new RunLabelled(RequestLabels.Settings, Settings.ToString()));
        }
    }

    /// <param name="unchanged">The classes that ParallelImpact skips on every node.</param>
    /// <returns>The tests that this machine may come to run.</returns>
    public Inventory Narrow(
        Inventory inventory,
        string? whyNot,
        SuiteFacts facts,
        bool filtered,
        IReadOnlySet<string>? unchanged
    ) => shard?.Narrow(inventory, whyNot, facts, filtered, Settings, unchanged) ?? inventory;

    public RuntimeLog ReadLog()
    {
        var log = shard?.Log ?? RuntimeLog.Read(config.RuntimeLogPath);
        node?.AddTimes(log);
        return log;
    }

    /// <returns>The tests for this machine's ledger: none with a queue, which is the ledger of the whole run.</returns>
    public Inventory Join(Plan? plan, Inventory inventory)
    {
        if (node is null)
        {
            return plan?.ToRun ?? inventory;
        }

        node.Join(
            plan,
            new MethodTable(inventory),
            Fingerprint.Of(config, inventory, platform.Setting, Settings),
            Faults
        );
        return new Inventory("", []);
    }

    public void Start(Action<Action<Dispatcher>> callDispatcher) => node?.Start(callDispatcher);

    public void On(RunEvent happened) => shard?.On(happened);

    /// <summary>For a run whose dispatcher was abandoned. Call it under the lock.</summary>
    public void Abandon() => node?.Abandon();

    /// <param name="ranTests">The run came as far as giving out tests.</param>
    /// <param name="measured">Null if it did not, or could not be measured.</param>
    public void Close(bool ranTests, Profile? measured)
    {
        node?.Leave(measured);
        labelSettings?.Invoke();
        if (ranTests)
        {
            shard?.Close(measured ?? new Profile());
        }
        else if (hashing is not null)
        {
            shard?.CloseWithoutTests(Settings);
        }
    }

    public void Dispose() => node?.Dispose();
}
