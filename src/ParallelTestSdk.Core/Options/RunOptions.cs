namespace ParallelTestSdk.Core;

internal enum GroupBy
{
    Auto,
    Runtime,
    Count,
    Hash,
}

/// <summary>The user's options, checked.</summary>
internal sealed record RunOptions
{
    /// <summary>The properties that hold a path, which the MSBuild task makes absolute.</summary>
    public static readonly string[] Paths = ["ParallelRuntimeLog", "ParallelInclude", "ParallelExclude"];

    public WorkerCount Workers { get; init; } = new(1, IsAuto: false);

    public GroupBy GroupBy { get; init; }

    public string Seed { get; init; } = "";

    public double? UnknownRuntime { get; init; }

    public bool DryRun { get; init; }

    public string? Include { get; init; }

    public string? Exclude { get; init; }

    public bool FirstIs1 { get; init; } = true;

    public int WorkerOffset { get; init; }

    public static RunOptions Read(RunConfig config, int cpus)
    {
        var options = new OptionReader(config.Properties);
        return new()
        {
            Workers = WorkerCount.Read(options, cpus),
            GroupBy = options.Keyword("GroupBy", GroupBy.Auto),
            Seed = options.Text("ParallelSeed") ?? "",
            UnknownRuntime = options.Seconds("ParallelUnknownRuntime"),
            DryRun = options.Flag("ParallelDryRun"),
            Include = options.Text("ParallelInclude"),
            Exclude = options.Text("ParallelExclude"),
            FirstIs1 = options.Flag("ParallelFirstIs1", true),
            WorkerOffset = options.Count("ParallelWorkerOffset", 0, 0, 1_000_000),
        };
    }
}
