namespace ParallelTestSdk.Runner;

/// <summary>One project's run, from its set-up to the measurements that it leaves for the logger.</summary>
internal sealed class Coordinator
{
    private const string Cancelled = "the run was cancelled";

    private readonly object gate = new();
    private readonly RunConfig config;
    private readonly RunOptions options;
    private readonly RunFolder folder;
    private readonly ITestPlatform platform;
    private readonly EventStream events;
    private readonly Profile profile;
    private readonly Watchdog? watchdog;
    private Measurements? measurements;
    private RetryHandlers? handlers;
    private Dispatcher? dispatcher;
    private ShardRun? shard;
    private Plan? plan;
    private QueueNode? node;

    public Coordinator(RunConfig config, RunOptions options, RunFolder folder, ITestPlatform platform, IEnumerable<Action<RunEvent>> reports)
    {
        (this.config, this.options, this.folder, this.platform) = (config, options, folder, platform);
        events = new(TimeProvider.System, platform.On, [.. reports, happened => measurements?.On(happened), happened => handlers?.On(happened), happened => shard?.On(happened)]);
        profile = Profile.Read(config.ProfilePath);
        watchdog = options.Faults.TestTimeout is { } timeout ? new(timeout, profile.Startup ?? Profile.UsualStartup) : null;
    }

    public void Run(CancellationToken cancellation)
    {
        var variables = new WorkerVariables(options, config, options.Workers.Count);
        var hooks = new Hooks(config, options, variables, Emit);
        using var shared = node = options.Queue is null || options.DryRun ? null : new(options, RunIdentity.Of(config, options, TimeProvider.System), events, gate, cancellation);
        try
        {
            shard = options.Shard is null ? null : new(config, options, CiSystem.Current, platform.Setting, Emit);
            node?.Connect();
            if (hooks.SetUp(cancellation))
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

    private void Test(WorkerPool pool, CancellationToken cancellation)
    {
        Task<SuiteFacts>? facts = null;
        void Meanwhile()
        {
            pool.BootReserved();
            facts = Task.Run(() => SuiteFacts.Read(config.TargetPath), CancellationToken.None);
        }

        // Most of a host's start is computing, so booting many more than there are CPUs would only hold up discovery.
        var likely = Math.Min(2 * Environment.ProcessorCount, profile.Classes.Count > 0 ? profile.Classes.Count : int.MaxValue);
        if (pool.Reserve(likely, cancellation) is not { } variables || Discover(variables, Meanwhile, cancellation) is not { } discovery)
        {
            return;
        }

        var (suite, selection) = (facts?.Result ?? SuiteFacts.Read(config.TargetPath), new Selection(options, profile));
        var inventory = selection.Apply(discovery, platform.IsFiltered, Emit);
        inventory = shard?.Narrow(inventory, discovery.WhyNot, suite, platform.IsFiltered || selection.Narrows) ?? inventory;
        handlers = options.DryRun ? null : new(config, options.Faults, Emit);
        measurements = new(suite, XunitThreads.Read(config.TargetPath, suite, platform.Setting), platform.IsFiltered || selection.Narrows, profile);
        Emit(new SuiteRead(measurements.Timer, profile.Startup));
        if (discovery.Inventory.Tests.Count == 0 && (options.Include ?? options.Exclude) is null && options.Experiment?.Replay is null)
        {
            // One host gets the user's request as it stands, and gives a plain run's messages too.
            Emit(new SteppedAside(discovery.WhyNot ?? (platform.IsFiltered ? "discovery found no tests that match the filter" : "discovery found no tests")));
        }
        else
        {
            plan = Plan(inventory, suite);
        }

        if (handlers is not null)
        {
            // A shared run's ledger is the queue: a node answers for its leases only.
            node?.Join(plan, new(inventory), Fingerprint.Of(config, inventory, platform.Setting));
            var expected = node is not null ? new("", []) : plan?.Replay is null ? inventory : plan.Inventory;
            Dispatch(new(plan, new(discovery.Inventory, expected), node?.Local ?? options, handlers.Chain, pool, events, node?.Backlog), pool, cancellation);
        }
    }

    /// <returns>Null if it was cancelled or hung.</returns>
    private Discovery? Discover(IReadOnlyDictionary<string, string> variables, Action meanwhile, CancellationToken cancellation)
    {
        using var bounded = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        if (watchdog is not null)
        {
            bounded.CancelAfter(TimeSpan.FromSeconds(Math.Min(watchdog.StartLimit, int.MaxValue / 1000)));
        }

        var discovery = platform.Discover(variables, meanwhile, bounded.Token);
        if (bounded.IsCancellationRequested && !cancellation.IsCancellationRequested)
        {
            Emit(new RunFailed($"discovery hung, as in a data source or a module initialiser, and was ended after {Duration.Format(watchdog!.StartLimit)} (ParallelTestTimeout and a host's start)"));
        }

        return bounded.IsCancellationRequested ? null : discovery;
    }

    private Plan Plan(Inventory inventory, SuiteFacts facts)
    {
        var log = shard?.Log ?? RuntimeLog.Read(config.RuntimeLogPath);
        node?.AddTimes(log);
        var planned = options.Experiment?.Replay is { } script ? ReplayPlanner.Plan(script, inventory, facts) : new Planner(node?.Local ?? shard?.Options ?? options, log, profile, facts, Machine.Current).Plan(inventory);
        log.Warnings.Concat(planned.Warnings).ToList().ForEach(warning => Emit(new Warned(warning)));
        Emit(new RunPlanned(planned, options.DryRun));
        return planned;
    }

    private void Dispatch(Dispatcher run, WorkerPool pool, CancellationToken cancellation)
    {
        lock (gate)
        {
            dispatcher = run;
            node?.Start(Tell);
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
        var measured = dispatcher is null ? null : measurements!.Result(config["Filter"], Environment.ProcessorCount);
        node?.Leave(measured);
        if (measured is not null)
        {
            if (shard is null)
            {
                TextFile.Write(folder.Measured, measured.Format());
            }

            shard?.Close(measured);
            if (plan?.Replay is { } replay)
            {
                replay.Unmet.ToList().ForEach(line => Emit(new Warned(line)));
            }
            else if (plan is not null && node is null && !dispatcher!.IsStopped)
            {
                Advice.For(plan, measured, options, Machine.Current).ToList().ForEach(line => Emit(new Noted(line)));
            }
        }

        Emit(new RunFinished(cancelled));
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
