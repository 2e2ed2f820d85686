namespace ParallelTestSdk.Core.Options;

internal enum GroupBy
{
    Auto,
    Runtime,
    Count,
    Hash,
    Queue,
}

/// <summary>The user's options, checked.</summary>
internal sealed record RunOptions
{
    /// <summary>The properties that hold a path, which the MSBuild task makes absolute.</summary>
    public static readonly string[] Paths =
    [
        "ParallelRuntimeLog",
        "ParallelInclude",
        "ParallelExclude",
        Experiment.ReplayProperty,
        ReportOptions.HtmlProperty,
        ShardOptions.PlanProperty,
    ];

    public WorkerCount Workers { get; init; } = new(1, IsAuto: false);

    public GroupBy GroupBy { get; init; }

    public string Seed { get; init; } = "";

    public double? UnknownRuntime { get; init; }

    /// <summary>Null for off, and 0 for auto: a class is split if it is longer than a worker's fair share.</summary>
    public double? SplitThreshold { get; init; }

    public bool DryRun { get; init; }

    public string? Include { get; init; }

    public string? Exclude { get; init; }

    public bool FirstIs1 { get; init; } = true;

    public int WorkerOffset { get; init; }

    public string NodeId { get; init; } = "1";

    public ShardOptions? Shard { get; init; }

    public IsolationOptions Isolation { get; init; } = new();

    public FaultOptions Faults { get; init; } = new();

    public ReportOptions Reports { get; init; } = new();

    public Experiment? Experiment { get; init; }

    public QueueOptions? Queue { get; init; }

    /// <summary>Something is asked for that VSTest's own host cannot do by itself.</summary>
    public bool NeedsCoordinator => NeverPlainly is not null || Isolation.IsSet || Faults.IsSet || Reports.IsSet;

    /// <summary>The first option that a plain run must not ignore: it would run other tests, or against other databases.</summary>
    public string? NeverPlainly =>
        DryRun ? "ParallelDryRun"
        : Experiment is not null ? Experiment.Name
        : Include is not null ? "ParallelInclude"
        : Exclude is not null ? "ParallelExclude"
        : Shard is not null ? ShardOptions.Property
        : Queue is not null ? QueueOptions.Property
        : Isolation.Variables.Count > 0 ? "ParallelEnv"
        : Isolation.HasHooks ? "A set-up or teardown command"
        : null;

    /// <param name="variables">Looks up an environment variable.</param>
    /// <param name="readReplay">Reads the file that ParallelReplay names.</param>
    public static RunOptions Read(
        RunConfig config,
        int cpus,
        Func<string, string?> variables,
        Func<string, ReplayScript> readReplay
    )
    {
        var options = config.Reader;
        var shard = ShardOptions.Read(options, variables);
        var experiment = Experiment.Read(options, readReplay);
        var queue = QueueOptions.Read(options, () => CiSystem.Detect(variables));
        return new()
        {
            Experiment = experiment,
            Workers = experiment?.Workers(WorkerCount.Read(options, cpus)) ?? WorkerCount.Read(options, cpus),
            GroupBy = options.Keyword("GroupBy", GroupBy.Auto),
            Seed = options.Text("ParallelSeed") ?? "",
            UnknownRuntime = options.Seconds("ParallelUnknownRuntime"),
            SplitThreshold =
                options.Is("ParallelSplitThreshold", "off") ? null
                : options.Is("ParallelSplitThreshold", "auto") ? 0
                : options.Seconds("ParallelSplitThreshold", $"off, auto, or {OptionReader.DurationForms}"),
            DryRun = options.Flag("ParallelDryRun"),
            Include = options.Text("ParallelInclude"),
            Exclude = options.Text("ParallelExclude"),
            FirstIs1 = options.Flag("ParallelFirstIs1", true),
            WorkerOffset = options.Count("ParallelWorkerOffset", 0, 0, 1_000_000),
            Shard = shard,
            Queue = queue,
            NodeId = queue?.NodeId ?? options.Text("ParallelNodeId") ?? $"{shard?.Shard.Index ?? 1}",
            Isolation = IsolationOptions.Read(config, options),
            Faults = FaultOptions.Read(config, options),
            Reports = ReportOptions.Read(options),
        };
    }
}
