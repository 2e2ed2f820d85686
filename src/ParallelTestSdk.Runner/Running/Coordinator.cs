namespace ParallelTestSdk.Runner;

/// <summary>One project's run, from discovery to the measurements that it leaves for the logger.</summary>
internal sealed class Coordinator(RunConfig config, RunOptions options, RunFolder folder, ITestPlatform platform, IEnumerable<Action<RunEvent>> reports)
{
    private readonly object gate = new();

    public void Run(CancellationToken cancellation)
    {
        var facts = Task.Run(() => SuiteFacts.Read(config.TargetPath), CancellationToken.None);
        Measurements? measurements = null;
        var events = new EventStream(TimeProvider.System, platform.On, [.. reports, happened => measurements?.On(happened)]);
        var discovery = platform.Discover(Variables(1), cancellation);
        var filtered = platform.IsFiltered || options.Include is not null || options.Exclude is not null;
        measurements = new(facts.Result, XunitThreads.Read(config.TargetPath, facts.Result, platform.Setting), filtered, Profile.Read(config.ProfilePath));

        var plan = cancellation.IsCancellationRequested ? null : Plan(discovery, events);
        if (options.DryRun)
        {
            events.Emit(new RunFinished(cancellation.IsCancellationRequested));
            return;
        }

        Dispatcher? dispatcher = null;
        void Tell(Action<Dispatcher> news)
        {
            lock (gate)
            {
                news(dispatcher!);
                platform.Flush();
            }
        }

        var pool = new WorkerPool(platform, Variables, Tell);
        dispatcher = new(plan, new(discovery.Inventory, plan?.Inventory ?? new("", [])), pool, events);
        using (cancellation.Register(() => Tell(run => run.Cancel())))
        {
            pool.Work(plan is null ? [1] : Enumerable.Range(1, plan.Shares.Count).Where(worker => plan.Shares[worker - 1].Count > 0));
        }

        Tell(run => run.Finish());
        TextFile.Write(folder.Measured, measurements.Result().Format());
    }

    /// <returns>Null when the user's request goes to one host as it stands, which then gives a plain run's messages too.</returns>
    private Plan? Plan(Discovery discovery, EventStream events)
    {
        var include = options.Include is null ? null : NameList.Read("ParallelInclude", options.Include);
        var exclude = options.Exclude is null ? null : NameList.Read("ParallelExclude", options.Exclude);
        if (discovery.WhyNot is not null && (include ?? exclude) is not null)
        {
            throw new UserErrorException(UserErrorException.CannotApply, $"ParallelInclude and ParallelExclude cannot be applied: {discovery.WhyNot}.");
        }

        if (discovery.Inventory.Tests.Count == 0 && (include ?? exclude) is null)
        {
            events.Emit(new SteppedAside(discovery.WhyNot ?? "discovery found no tests"));
            return null;
        }

        var log = RuntimeLog.Read(config.RuntimeLogPath);
        var plan = Planner.Plan(discovery.Inventory.Select(include, exclude), options, log);
        foreach (var warning in log.Warnings.Concat([include?.DescribeUnmatched(), platform.IsFiltered ? null : exclude?.DescribeUnmatched()]).OfType<string>())
        {
            events.Emit(new Warned(warning));
        }

        events.Emit(new RunPlanned(plan, options.DryRun));
        return plan;
    }

    private Dictionary<string, string> Variables(int worker) => WorkerVariables.For(options, config.RunId, worker, options.Workers.Count);
}
