using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Workers;

namespace ParallelTestSdk.Runner.Running;

/// <summary>Runs one project's tests: set-up, discovery, planning, dispatch, teardown and measuring.</summary>
internal sealed class Coordinator : IDisposable
{
    private const string Cancelled = "the run was cancelled";
    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(100);

    /// <summary>The lock under which the dispatcher is called and events are emitted.</summary>
    private readonly object gate = new();
    private readonly RunConfig config;
    private readonly RunOptions options;
    private readonly RunFolder folder;
    private readonly ITestPlatform platform;
    private readonly NodeSharing sharing;
    private readonly EventStream events;
    private readonly Profile profile;
    private readonly Watchdog? watchdog;
    private ProfileBuilder? measurements;
    private RetryHandlers? handlers;
    private Dispatcher? dispatcher;
    private Plan? plan;
    private ReplaySource? replay;

    public Coordinator(
        RunConfig config,
        RunOptions options,
        RunFolder folder,
        ITestPlatform platform,
        IEnumerable<Action<RunEvent>> reports
    )
    {
        this.config = config;
        this.options = options;
        this.folder = folder;
        this.platform = platform;
        sharing = new NodeSharing(config, options, platform.Setting);
        events = new EventStream(
            TimeProvider.System,
            platform.On,
            [.. reports, happened => measurements?.On(happened), happened => handlers?.On(happened), sharing.On]
        );
        profile = Profile.Read(config.ProfilePath);
        if (options.Faults.TestTimeout is { } timeout)
        {
            watchdog = new Watchdog(timeout, profile.Startup ?? Profile.DefaultStartup);
        }
    }

    public void Run(CancellationToken cancellation)
    {
        var variables = new WorkerVariables(options, config, options.Workers.Count);
        var hooks = new Hooks(config, options, variables, Emit, cancellation);
        try
        {
            sharing.Open(events, gate, Emit, cancellation);
            if (hooks.SetUp())
            {
                using var pool = new WorkerPool(config, options, variables, platform, hooks, watchdog, CallDispatcher);
                RunTests(pool, cancellation);
            }
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            Emit(RunFailed.By(error));
        }

        hooks.TearDown();
        if (dispatcher is null && cancellation.IsCancellationRequested)
        {
            Emit(new RunStopped(Cancelled));
            Emit(new RunFailed($"{Cancelled} before any test ran"));
        }

        Finish(cancellation.IsCancellationRequested);
    }

    public void Dispose() => sharing.Dispose();

    private void RunTests(WorkerPool pool, CancellationToken cancellation)
    {
        if (Discover(pool, cancellation) is not var (discovery, facts))
        {
            return;
        }

        var selection = new TestSelection(options, profile);
        var filtered = platform.IsFiltered || selection.Narrows;
        var selected = selection.Apply(discovery, platform.IsFiltered, Emit);
        var inventory = sharing.Narrow(selected, discovery.WhyUnshardable, facts, filtered);
        DiagnosticLog.Write(
            $"discovery found {discovery.Inventory.Tests.Count} tests; {selected.Tests.Count} are selected, "
                + $"and this node may run {inventory.Tests.Count}"
        );
        if (!options.DryRun)
        {
            handlers = new RetryHandlers(config, options.Faults, discovery, facts, Emit);
        }

        var threads = XunitThreads.Read(config.TargetPath, facts, platform.Setting);
        measurements = new ProfileBuilder(facts, threads, filtered, profile);
        Emit(new SuiteRead(measurements.Timer, profile.Startup));
        if (WhyUnplanned(discovery) is { } why)
        {
            // One host gets the user's request unchanged, and so gives a plain run's messages too.
            Emit(new SteppedAside(why));
        }
        else
        {
            MakePlan(inventory, facts);
        }

        if (options.DryRun)
        {
            return;
        }

        var ledger = new Ledger(discovery.Inventory, sharing.Join(plan, inventory));
        var backlog = sharing.Backlog ?? new Backlog(plan, replay);
        Dispatch(
            new Dispatcher(plan, ledger, sharing.Options, handlers!.Chain, pool, events, backlog),
            pool,
            cancellation
        );
    }

    /// <summary>Lists the tests, and meanwhile boots the first hosts and reads the assembly's metadata.</summary>
    /// <returns>Null if the run was cancelled, or discovery hung.</returns>
    private (Discovery Discovery, SuiteFacts Facts)? Discover(WorkerPool pool, CancellationToken cancellation)
    {
        if (pool.Reserve(LikelyWorkers(), cancellation) is not { } variables)
        {
            return null;
        }

        Task<SuiteFacts>? facts = null;
        void Meanwhile()
        {
            pool.BootReserved();
            facts = Task.Run(() => SuiteFacts.Read(config.TargetPath), CancellationToken.None);
        }

        using var bounded = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        if (watchdog is not null)
        {
            bounded.CancelAfter(Threads.WaitLimit(watchdog.StartLimit));
        }

        var discovery = platform.Discover(variables, Meanwhile, bounded.Token);
        if (!bounded.IsCancellationRequested)
        {
            return (discovery, facts?.Result ?? SuiteFacts.Read(config.TargetPath));
        }

        if (!cancellation.IsCancellationRequested)
        {
            Emit(
                new RunFailed(
                    "discovery hung, as in a data source or a module initialiser, and was ended after "
                        + $"{Duration.Format(watchdog!.StartLimit)} (ParallelTestTimeout and a host's start)"
                )
            );
        }

        return null;
    }

    /// <summary>Starting a host is CPU-bound, so at most one for each CPU is booted during discovery.</summary>
    private int LikelyWorkers()
    {
        var knownClasses = profile.Classes.Count;
        return knownClasses > 0 ? Math.Min(Environment.ProcessorCount, knownClasses) : Environment.ProcessorCount;
    }

    /// <returns>Why there is nothing to plan, or null.</returns>
    private string? WhyUnplanned(Discovery discovery)
    {
        var namesTests =
            options.Include is not null || options.Exclude is not null || options.Experiment?.Replay is not null;
        if (discovery.Inventory.Tests.Count > 0 || namesTests)
        {
            return null;
        }

        if (discovery.WhyUnshardable is not null)
        {
            return discovery.WhyUnshardable;
        }

        return platform.IsFiltered ? "discovery found no tests that match the filter" : "discovery found no tests";
    }

    private void MakePlan(Inventory inventory, SuiteFacts facts)
    {
        var log = sharing.ReadLog();
        if (options.Experiment?.Replay is { } script)
        {
            (plan, replay) = ReplayPlanner.Plan(script, inventory, facts);
        }
        else
        {
            plan = new Planner(sharing.Options, log, profile, facts, Machine.Current).Plan(inventory);
        }

        Warn(WarningCode.LogNotRead, log.Warnings);
        Warn(WarningCode.MatchesNoTest, plan.Warnings);
        Emit(new RunPlanned(plan, options.DryRun));
    }

    private void Dispatch(Dispatcher started, WorkerPool pool, CancellationToken cancellation)
    {
        lock (gate)
        {
            dispatcher = started;
            sharing.Start(CallDispatcher);
            dispatcher.Tick();
            pool.DropReserved();
            var heartbeat = new HeartbeatSource(pool.Hosts, events);
            while (!dispatcher.IsOver)
            {
                // The workers' threads call the dispatcher while this one waits.
                Monitor.Wait(gate, TickInterval);
                if (cancellation.IsCancellationRequested || options.Experiment?.MustStop == true)
                {
                    dispatcher.Stop(Cancelled);
                }

                if (dispatcher.IsStopped)
                {
                    pool.StopSetUps();
                }

                dispatcher.Tick();
                heartbeat.Tick();
                platform.Flush();
            }

            dispatcher.Finish();
        }
    }

    private void Finish(bool cancelled)
    {
        Note(handlers?.Close() ?? []);
        var measured = dispatcher is null ? null : measurements!.Build(config.Filter, Environment.ProcessorCount);
        sharing.Close(measured);
        if (measured is not null)
        {
            if (sharing.UpdatesLog)
            {
                TextFile.Write(folder.Measured, measured.Format());
            }

            Review(measured);
        }

        Emit(new RunFinished(cancelled));
    }

    /// <summary>Says where a replay differed from its script, or what would make the next run quicker.</summary>
    private void Review(Profile measured)
    {
        if (replay is not null)
        {
            Warn(WarningCode.ReplayDiffered, replay.UnmetWants);
        }
        else if (plan is not null && sharing.Backlog is null && !dispatcher!.IsStopped)
        {
            Note(Advice.For(plan, measured, options, Machine.Current));
        }
    }

    private void Warn(string code, IEnumerable<string> warnings)
    {
        foreach (var warning in warnings)
        {
            Emit(new Warned(code, warning));
        }
    }

    private void Note(IEnumerable<string> lines)
    {
        foreach (var line in lines)
        {
            Emit(new Noted(line));
        }
    }

    private void Emit(RunEvent happened)
    {
        lock (gate)
        {
            events.Emit(happened);
        }
    }

    /// <summary>Any thread may call it.</summary>
    private void CallDispatcher(Action<Dispatcher> call)
    {
        lock (gate)
        {
            call(dispatcher!);
            platform.Flush();
            if (dispatcher!.IsOver)
            {
                Monitor.Pulse(gate);
            }
        }
    }
}
