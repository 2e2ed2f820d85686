using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Workers;

namespace ParallelTestSdk.Runner.Running;

/// <summary>One project's run, from its set-up to the measurements that it leaves for the logger.</summary>
internal sealed class Coordinator : IDisposable
{
    private const string Cancelled = "the run was cancelled";

    private readonly object gate = new();
    private readonly RunConfig config;
    private readonly RunOptions options;
    private readonly RunFolder folder;
    private readonly ITestPlatform platform;
    private readonly NodeSharing sharing;
    private readonly EventStream events;
    private readonly Profile profile;
    private readonly Watchdog? watchdog;
    private Measurements? measurements;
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
        (this.config, this.options, this.folder, this.platform) = (config, options, folder, platform);
        sharing = new(config, options, platform.Setting);
        events = new(
            TimeProvider.System,
            platform.On,
            [.. reports, happened => measurements?.On(happened), happened => handlers?.On(happened), sharing.On]
        );
        profile = Profile.Read(config.ProfilePath);
        watchdog = options.Faults.TestTimeout is { } timeout
            ? new(timeout, profile.Startup ?? Profile.UsualStartup)
            : null;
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
                using var pool = new WorkerPool(config, options, variables, platform, hooks, watchdog, Tell);
                Test(pool, cancellation);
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

        Close(cancellation.IsCancellationRequested);
    }

    public void Dispose() => sharing.Dispose();

    private void Test(WorkerPool pool, CancellationToken cancellation)
    {
        Task<SuiteFacts>? facts = null;
        void Meanwhile()
        {
            pool.BootReserved();
            facts = Task.Run(() => SuiteFacts.Read(config.TargetPath), CancellationToken.None);
        }

        // Most of a host's start is computing, so only the first wave is booted beside discovery.
        var likely = Math.Min(
            Environment.ProcessorCount,
            profile.Classes.Count > 0 ? profile.Classes.Count : int.MaxValue
        );
        if (
            pool.Reserve(likely, cancellation) is not { } variables
            || Discover(variables, Meanwhile, cancellation) is not { } discovery
        )
        {
            return;
        }

        var (suite, selection) = (
            facts?.Result ?? SuiteFacts.Read(config.TargetPath),
            new TestSelection(options, profile)
        );
        var filtered = platform.IsFiltered || selection.Narrows;
        var inventory = sharing.Narrow(
            selection.Apply(discovery, platform.IsFiltered, Emit),
            discovery.WhyNot,
            suite,
            filtered
        );
        handlers = options.DryRun ? null : new(config, options.Faults, discovery, suite, Emit);
        measurements = new(suite, XunitThreads.Read(config.TargetPath, suite, platform.Setting), filtered, profile);
        Emit(new SuiteRead(measurements.Timer, profile.Startup));
        if (
            discovery.Inventory.Tests.Count == 0
            && (options.Include ?? options.Exclude) is null
            && options.Experiment?.Replay is null
        )
        {
            // One host gets the user's request as it stands, and gives a plain run's messages too.
            Emit(
                new SteppedAside(
                    discovery.WhyNot
                        ?? (
                            platform.IsFiltered
                                ? "discovery found no tests that match the filter"
                                : "discovery found no tests"
                        )
                )
            );
        }
        else
        {
            plan = Plan(inventory, suite);
        }

        if (handlers is not null)
        {
            var ledger = new Ledger(discovery.Inventory, sharing.Join(plan, inventory));
            Dispatch(
                new(
                    plan,
                    ledger,
                    sharing.Options,
                    handlers.Chain,
                    pool,
                    events,
                    sharing.Backlog ?? new Backlog(plan, replay)
                ),
                pool,
                cancellation
            );
        }
    }

    /// <returns>Null if it was cancelled or hung.</returns>
    private Discovery? Discover(
        IReadOnlyDictionary<string, string> variables,
        Action meanwhile,
        CancellationToken cancellation
    )
    {
        using var bounded = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        if (watchdog is not null)
        {
            bounded.CancelAfter(TimeSpan.FromSeconds(Math.Min(watchdog.StartLimit, int.MaxValue / 1000)));
        }

        var discovery = platform.Discover(variables, meanwhile, bounded.Token);
        if (bounded.IsCancellationRequested && !cancellation.IsCancellationRequested)
        {
            Emit(
                new RunFailed(
                    $"discovery hung, as in a data source or a module initialiser, and was ended after {Duration.Format(watchdog!.StartLimit)} (ParallelTestTimeout and a host's start)"
                )
            );
        }

        return bounded.IsCancellationRequested ? null : discovery;
    }

    private Plan Plan(Inventory inventory, SuiteFacts facts)
    {
        var log = sharing.ReadLog();
        Plan planned;
        if (options.Experiment?.Replay is { } script)
        {
            (planned, replay) = ReplayPlanner.Plan(script, inventory, facts);
        }
        else
        {
            planned = new Planner(sharing.Options, log, profile, facts, Machine.Current).Plan(inventory);
        }

        Warn(WarningCode.LogNotRead, log.Warnings);
        Warn(WarningCode.MatchesNoTest, planned.Warnings);
        Emit(new RunPlanned(planned, options.DryRun));
        return planned;
    }

    private void Dispatch(Dispatcher run, WorkerPool pool, CancellationToken cancellation)
    {
        lock (gate)
        {
            dispatcher = run;
            sharing.Start(Tell);
            run.Tick();
            pool.DropReserved();
            var running = new RunningTests(pool.Hosts, events);
            for (; !run.IsOver; platform.Flush())
            {
                Monitor.Wait(gate, 100);
                if (cancellation.IsCancellationRequested || options.Experiment?.MustStop == true)
                {
                    run.Stop(Cancelled);
                }

                if (run.IsStopped)
                {
                    pool.StopSetUps();
                }

                run.Tick();
                running.Tick();
            }

            run.Finish();
        }
    }

    private void Close(bool cancelled)
    {
        handlers?.Close().ToList().ForEach(line => Emit(new Noted(line)));
        var measured = dispatcher is null ? null : measurements!.Result(config.Filter, Environment.ProcessorCount);
        sharing.Close(measured);
        if (measured is not null)
        {
            if (sharing.UpdatesLog)
            {
                TextFile.Write(folder.Measured, measured.Format());
            }

            if (replay is not null)
            {
                Warn(WarningCode.ReplayDiffered, replay.Unmet);
            }
            else if (plan is not null && sharing.Backlog is null && !dispatcher!.IsStopped)
            {
                Advice.For(plan, measured, options, Machine.Current).ToList().ForEach(line => Emit(new Noted(line)));
            }
        }

        Emit(new RunFinished(cancelled));
    }

    private void Warn(string code, IEnumerable<string> warnings)
    {
        foreach (var warning in warnings)
        {
            Emit(new Warned(code, warning));
        }
    }

    private void Emit(RunEvent happened)
    {
        lock (gate)
        {
            events.Emit(happened);
        }
    }

    private void Tell(Action<Dispatcher> news)
    {
        lock (gate)
        {
            news(dispatcher!);
            platform.Flush();
            if (dispatcher!.IsOver)
            {
                Monitor.Pulse(gate);
            }
        }
    }
}
