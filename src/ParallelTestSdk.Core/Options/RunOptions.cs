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
    private const int MaxWorkerOffset = 1_000_000;

    /// <summary>The properties that hold a path, which the MSBuild task makes absolute.</summary>
    public static readonly string[] Paths =
    [
        "ParallelRuntimeLog",
        RunConfig.TimesFolderProperty,
        "ParallelInclude",
        "ParallelExclude",
        Experiment.ReplayProperty,
        ReportOptions.HtmlProperty,
        ShardOptions.PlanProperty,
        ImpactOptions.StoreProperty,
    ];

    public WorkerCount Workers { get; init; } = new(Count: 1, IsAuto: false);

    public GroupBy GroupBy { get; init; }

    public string Seed { get; init; } = "";

    /// <summary>The seconds to assume for a class that the runtime log lacks.</summary>
    public double? UnknownRuntime { get; init; }

    /// <summary>Null for off, and 0 for auto: a class is split if it is longer than a worker's fair share.</summary>
    public double? SplitThreshold { get; init; }

    /// <summary>The user has set ParallelSplitThreshold, which includes setting it to off.</summary>
    public bool HasSplitOption { get; init; }

    public bool SplitsWhereItPays => Workers.IsFastest && !HasSplitOption;

    public bool DryRun { get; init; }

    public string? Include { get; init; }

    public string? Exclude { get; init; }

    public bool FirstIs1 { get; init; } = true;

    public int WorkerOffset { get; init; }

    public string NodeId { get; init; } = "1";

    /// <summary>Names a leg of a CI matrix, which runs every test by itself. Empty for none.</summary>
    public string Leg { get; init; } = "";

    public ShardOptions? Shard { get; init; }

    public IsolationOptions Isolation { get; init; } = new();

    public FaultOptions Faults { get; init; } = new();

    public ReportOptions Reports { get; init; } = new();

    public Experiment? Experiment { get; init; }

    public QueueOptions? Queue { get; init; }

    /// <summary>Null unless ParallelImpact is on.</summary>
    public ImpactOptions? Impact { get; init; }

    /// <summary>Something is asked for that VSTest's own host cannot do by itself.</summary>
    public bool NeedsCoordinator =>
        OptionThatForbidsPlainRun is not null || Isolation.IsSet || Faults.IsSet || Reports.IsSet || Impact is not null;

    /// <summary>
    /// The name of the first option that rules out falling back to a plain run, or null. A plain run would ignore it,
    /// and so run other tests, or run them against other databases.
    /// </summary>
    public string? OptionThatForbidsPlainRun =>
        this switch
        {
            { DryRun: true } => "ParallelDryRun",
            { Experiment: { } experiment } => experiment.Name,
            { Include: not null } => "ParallelInclude",
            { Exclude: not null } => "ParallelExclude",
            { Shard: not null } => ShardOptions.Property,
            { Queue: not null } => QueueOptions.Property,
            { Isolation.Variables.Count: > 0 } => "ParallelEnv",
            { Isolation.HasHooks: true } => "A set-up or teardown command",
            _ => null,
        };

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
        var queue = QueueOptions.Read(config, () => CiSystem.Detect(variables));
        var workers = WorkerCount.Read(options, cpus);
        return new RunOptions
        {
            Experiment = experiment,
            Workers = experiment?.Workers(workers) ?? workers,
            GroupBy = options.Keyword("GroupBy", GroupBy.Auto),
            Seed = options.Text("ParallelSeed") ?? "",
            UnknownRuntime = options.Seconds("ParallelUnknownRuntime"),
            SplitThreshold = ReadSplitThreshold(options),
            HasSplitOption = options.Text("ParallelSplitThreshold") is not null,
            DryRun = options.Flag("ParallelDryRun"),
            Include = options.Text("ParallelInclude"),
            Exclude = options.Text("ParallelExclude"),
            FirstIs1 = options.Flag("ParallelFirstIs1", fallback: true),
            WorkerOffset = options.Count("ParallelWorkerOffset", fallback: 0, min: 0, max: MaxWorkerOffset),
            Leg = QueueOptions.ReadId(options, "ParallelLeg") ?? "",
            Shard = shard,
            Queue = queue,
            Impact = ImpactOptions.Read(config),
            NodeId = queue?.NodeId ?? options.Text("ParallelNodeId") ?? $"{shard?.Shard.Index ?? 1}",
            Isolation = IsolationOptions.Read(config, options),
            Faults = FaultOptions.Read(config, options),
            Reports = ReportOptions.Read(options),
        };
    }

    private static double? ReadSplitThreshold(OptionReader options)
    {
        const string Name = "ParallelSplitThreshold";
        if (options.Is(Name, "off"))
        {
            return null;
        }

        if (options.Is(Name, "auto"))
        {
            return 0;
        }

        return options.Seconds(Name, $"off, auto, or {OptionReader.DurationForms}");
    }
}
