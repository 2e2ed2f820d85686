using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.RedRuns;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Impact;
using ParallelTestSdk.Runner.Watching;
using ParallelTestSdk.Runner.Workers;

namespace ParallelTestSdk.Runner.Running;

/// <summary>Runs one project's tests: set-up, discovery, planning, dispatch, teardown and measuring.</summary>
/// <remarks>Each step is guarded, so that a fault in one still leads to the teardowns and the summary.</remarks>
internal sealed class Coordinator : IDisposable
{
    /// <summary>The lock under which the dispatcher is called and events are emitted.</summary>
    private readonly object gate = new();
    private readonly RunConfig config;
    private readonly RunOptions options;
    private readonly RunFolder folder;
    private readonly ITestPlatform platform;
    private readonly HostReportsPlatform? hostReports;
    private readonly ImpactRun? impact;
    private readonly ParkedHosts? parked;
    private readonly NodeSharing sharing;
    private readonly OwnFaults faults;
    private readonly GuardedVerdict verdict;
    private readonly ActivitySignal activity;
    private readonly EventStream events;
    private readonly DispatchLoop loop;
    private readonly RunMeasurements measurements;
    private readonly RunOutcomes outcomes = new();
    private readonly Profile profile;
    private readonly Watchdog? watchdog;
    private RetryHandlers? handlers;
    private Plan? plan;
    private ReplaySource? replay;

    public Coordinator(
        RunConfig config,
        RunOptions options,
        RunFolder folder,
        ITestPlatform platform,
        IEnumerable<Action<RunEvent>> reports,
        OwnFaults faults,
        ImpactRun? impact = null,
        ParkedHosts? parked = null
    )
    {
        this.config = config;
        this.options = options;
        this.folder = folder;
        this.impact = impact;
        this.parked = parked;
        if (parked is not null)
        {
            // It has an ImpactPlatform inside.
            platform = parked;
        }
        else if (impact is not null)
        {
            platform = new ImpactPlatform(platform, impact, folder);
        }

        hostReports = HostReportsPlatform.Around(platform, config, options, folder, impact?.Folder);
        activity = new ActivitySignal(folder, TimeProvider.System);
        this.platform = ActivityPlatform.Around(hostReports ?? platform, activity);
        this.faults = faults;
        sharing = new NodeSharing(config, options, platform);
        verdict = new GuardedVerdict(this.platform.On, faults);
        measurements = new RunMeasurements(Emit);
        events = new EventStream(
            TimeProvider.System,
            verdict.On,
            [
                .. reports,
                measurements.On,
                outcomes.On,
                happened => handlers?.On(happened),
                sharing.On,
                happened => impact?.On(happened),
            ]
        );
        loop = new DispatchLoop(gate, options, this.platform, sharing, events, faults);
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
        using var cancelledOrFailed = CancellationTokenSource.CreateLinkedTokenSource(cancellation, faults.Token);
        faults.Guard("the run", () =>
        {
            sharing.Open(events, gate, Emit, cancellation);
            if (hooks.SetUp(cancelledOrFailed.Token))
            {
                SetUpWorkersAndRun(variables, hooks, cancelledOrFailed.Token);
            }
        });

        ReportFaults();
        if (loop.HasStarted && options.Isolation.Teardown is not null)
        {
            // The user's teardown may copy or convert them.
            WriteHostReports();
        }

        faults.Guard("the teardown", hooks.TearDown);
        if (!loop.HasStarted && cancellation.IsCancellationRequested)
        {
            Emit(new RunStopped(DispatchLoop.Cancelled));
            Emit(RunFailed.BeforeAnyTest(DispatchLoop.Cancelled));
        }

        Finish(cancellation.IsCancellationRequested);
    }

    public void Dispose()
    {
        sharing.Dispose();
        activity.Dispose();
    }

    private void SetUpWorkersAndRun(WorkerVariables variables, Hooks hooks, CancellationToken cancellation)
    {
        using var pool = new WorkerPool(config, options, variables, platform, hooks, watchdog, loop.Call, faults);
        faults.Guard("the run", () => RunTests(pool, cancellation));

        // The user hears of a fault before the workers' teardowns, which may be slow.
        ReportFaults();
    }

    private void RunTests(WorkerPool pool, CancellationToken cancellation)
    {
        if (impact?.Prepare() == false)
        {
            parked?.Drop();
        }

        var discovering = new SuiteDiscovery(config, platform, profile, watchdog, Emit)
        {
            BootsHosts = impact?.ExpectsWork ?? true,
        };
        if (discovering.Run(pool, cancellation) is not var (discovery, facts))
        {
            return;
        }

        measurements.DiscoverySeconds = discovering.Seconds;
        var selection = new TestSelection(options, profile);
        var filtered = platform.IsFiltered || selection.Narrows;
        outcomes.IsNarrowed = filtered || options.Shard is not null || options.Queue is not null;
        var selected = selection.Apply(discovery, platform.IsFiltered, Emit);
        impact?.Choose(selected, facts, profile);
        var inventory = sharing.Narrow(
            selected,
            discovery.WhyUnshardable,
            facts,
            filtered,
            impact?.UnchangedOnAllNodes
        );
        DiagnosticLog.Write(
            $"discovery found {discovery.Inventory.Tests.Count} tests; {selected.Tests.Count} are selected, "
                + $"and this node may run {inventory.Tests.Count}"
        );
        if (StopSetting.Find(config, platform.Setting) is { } stop)
        {
            sharing.FailFast = stop.Failures;
            Emit(new Noted(stop.Notice));
        }

        if (!options.DryRun)
        {
            handlers = new RetryHandlers(config, options.Faults, discovery, platform.IsFiltered, facts, Emit);
        }

        measurements.Start(() => NewProfileBuilder(facts, filtered), profile.Startup);
        var planning = new RunPlanning(config, sharing.Options, platform, profile);
        var why = planning.WhyUnplanned(discovery);
        impact?.Announce(why is null ? inventory : null).ForEach(Emit);
        if (why is not null)
        {
            // One host gets the user's request unchanged, and so gives a plain run's messages too.
            Emit(new SteppedAside(why));
        }
        else
        {
            MakePlan(planning, inventory, facts);
        }

        if (options.DryRun)
        {
            return;
        }

        Dispatch(pool, discovery.Inventory, sharing.Join(plan, inventory), facts, cancellation);
    }

    private void Dispatch(
        WorkerPool pool,
        Inventory discovered,
        Inventory expected,
        SuiteFacts facts,
        CancellationToken cancellation
    )
    {
        var backlog = sharing.Backlog ?? new Backlog(plan, replay);
        if (sharing.Backlog is null && plan is { Unchanged.Count: > 0 })
        {
            ReportUnchanged(plan.Unchanged);
        }

        Balancer? balancer = null;
        if (plan is { MayRebalance: true } && backlog is Backlog local)
        {
            var hosts = new BalancedHosts(pool, loop.Call);
            balancer = new Balancer(plan, local, platform.Recall(facts), facts, Machine.Current, hosts, events);
        }

        var unguarded = new Dispatcher(
            plan,
            new Ledger(discovered, expected),
            sharing.Options,
            handlers!.Chain,
            pool,
            events,
            backlog,
            versions: () => TestPackages.Describe(config),
            balancer
        );
        loop.Run(new GuardedDispatcher(unguarded, expected, events, verdict, faults), pool, cancellation);
    }

    private void ReportUnchanged(IReadOnlyList<TestEntry> tests)
    {
        outcomes.IsNarrowed = true;
        foreach (var test in tests)
        {
            Emit(TestFinished.AsUnchanged(test));
        }
    }

    private ProfileBuilder NewProfileBuilder(SuiteFacts facts, bool filtered) =>
        new(
            facts,
            XunitThreads.Read(config.TargetPath, facts, platform.Setting, config.UsesTestingPlatform),
            filtered,
            profile
        );

    private void MakePlan(RunPlanning planning, Inventory inventory, SuiteFacts facts)
    {
        var log = sharing.ReadLog();
        if (impact is null)
        {
            (plan, replay) = planning.Plan(inventory, facts, log);
        }
        else
        {
            plan = impact.Plan(inventory, profile, log, toRun => planning.Plan(toRun, facts, log).Plan);
        }

        outcomes.IsOneGroup =
            options.Workers.Count > 1
            && options.Isolation.Groups.Count > 0
            && plan is { Units.Count: < 2, Unchanged.Count: 0 };
        Warn(WarningCode.LogNotRead, log.Warnings);
        Emit(new RunPlanned(plan, options.DryRun));
    }

    private void Finish(bool cancelled)
    {
        // The results go out before anything is measured or saved.
        faults.Guard("reporting to the test platform", platform.Flush);
        WarnIfItFails(WarningCode.Quarantine, "the quarantine list was not updated", () =>
            Note(handlers?.Close() ?? [])
        );
        var measured = loop.HasStarted ? measurements.Build(config.Filter) : null;
        faults.Guard("leaving the shared run", () => sharing.Close(ranTests: loop.HasStarted, measured));
        if (measured is not null && sharing.UpdatesLog)
        {
            measurements.Save(measured, folder);
        }

        if (measured is not null && replay is not null)
        {
            WarnIfItFails(WarningCode.ReportStopped, "a report stopped", () =>
                Warn(WarningCode.ReplayDiffered, replay.UnmetWants)
            );
        }

        ReportFaults();
        WriteHostReports();
        if (impact is not null && loop.HasStarted)
        {
            WarnIfItFails(WarningCode.ImpactNotApplied, "impact: the receipts were not saved", () => impact.Save(Emit));
            impact.Summary().ForEach(Emit);
        }

        // An experiment fails on purpose, and keeps nothing.
        var record = options.Experiment is null && !cancelled ? new RedRunRecord(config, platform.Setting) : null;
        if (record?.Add(outcomes) is { } advice)
        {
            Emit(advice);
        }
        else if (measured is not null)
        {
            WarnIfItFails(WarningCode.ReportStopped, "a report stopped", () => AdviseOnSpeed(measured));
        }

        Emit(new RunFinished(cancelled));
        record?.KeepIfFailed();
    }

    private void AdviseOnSpeed(Profile measured)
    {
        var ranOwnPlan = replay is null && sharing.Backlog is null && impact is null;
        if (plan is not null && ranOwnPlan && !loop.WasStopped && outcomes.IsGreen)
        {
            var run = new RunSpan(measurements.FirstBatchAt, events.Now);
            Note(new Advice(plan, measured, options, Machine.Current, run).Lines());
        }
    }

    /// <summary>Only the first call does anything.</summary>
    private void WriteHostReports()
    {
        WarnIfItFails(WarningCode.ReportStopped, "a report stopped", () =>
        {
            foreach (var line in hostReports?.Finish() ?? [])
            {
                Emit(line);
            }
        });
    }

    private void ReportFaults() => faults.ReportTo(Emit);

    private void WarnIfItFails(string code, string consequence, Action work)
    {
        try
        {
            work();
        }
        catch (Exception error)
        {
            DiagnosticLog.Swallowed(error);
            Emit(new Warned(code, $"{consequence}: {error.Message}"));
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
}
