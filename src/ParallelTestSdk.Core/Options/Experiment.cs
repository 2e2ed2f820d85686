namespace ParallelTestSdk.Core.Options;

/// <summary>A run that investigates a failure: a replay, or one that <c>parallel-tests diagnose</c> starts.</summary>
/// <param name="Folder">Where the tool finds the saved run; null if a person started it.</param>
internal sealed record Experiment(ReplayScript? Replay, string? Folder)
{
    public const string ReplayProperty = "ParallelReplay";
    public const string FolderProperty = "ParallelExperiment";

    /// <summary>
    /// The options that would change outcomes, leave tests out, or write where the user's real runs do. Each entry of
    /// these lists is a prefix, and turns off all properties and items that start with it.
    /// </summary>
    private static readonly string[] OffInAll =
    [
        "ParallelRetr",
        "ParallelQuarantine",
        "ParallelFail",
        "ParallelLastFailed",
        "ParallelRuntimeLog",
        RunConfig.TimesFolderProperty,
        "ParallelShard",
        ShardOptions.PlanProperty,
        "ParallelQueue",
        ImpactOptions.Property,
    ];

    private static readonly string[] OffInReplay = ["ParallelInclude", "ParallelExclude"];
    private static readonly string[] OffForTheTool =
    [
        "ParallelReport",
        "ParallelEvents",
        "ParallelDryRun",
        "GitHubActions",
    ];

    public string Name => Replay is null ? "A stress run" : ReplayProperty;

    /// <summary>The tool's time is up. It asks the run to stop, since a kill would skip the teardown hooks.</summary>
    public bool MustStop => Folder is not null && File.Exists(StopFile(Folder));

    public static string StopFile(string folder) => Path.Combine(folder, "stop");

    /// <returns>Null for an ordinary run.</returns>
    public static Experiment? Read(OptionReader options, Func<string, ReplayScript> readReplay)
    {
        var replayPath = options.Text(ReplayProperty);
        var folder = options.Text(FolderProperty);
        if (replayPath is null && folder is null)
        {
            return null;
        }

        return new Experiment(replayPath is null ? null : readReplay(replayPath), folder);
    }

    /// <summary>Turns off what an experiment must not do. The config of an ordinary run stays as it is.</summary>
    public static void Isolate(RunConfig config)
    {
        var replayPath = config.Reader.Text(ReplayProperty);
        var folder = config.Reader.Text(FolderProperty);
        if (replayPath is null && folder is null)
        {
            return;
        }

        if (replayPath is not null && MeansLastRun(replayPath))
        {
            config.Properties[ReplayProperty] = config.LastRunPath;
        }

        TurnOff(config, OffInAll);
        if (replayPath is not null)
        {
            TurnOff(config, OffInReplay);
        }

        if (folder is not null)
        {
            TurnOff(config, OffForTheTool);
        }

        config.StateFolder = folder is null ? "" : Path.Combine(folder, config.AssemblyName);
    }

    /// <summary>A replay gets the workers that it names, whatever this machine would choose.</summary>
    public WorkerCount Workers(WorkerCount asked)
    {
        if (Replay is null)
        {
            return asked;
        }

        var minWorkers = asked.IsAuto ? 1 : asked.Count;
        return new WorkerCount(Math.Max(Replay.Workers, minWorkers), IsAuto: false);
    }

    /// <summary>By now the keyword <c>last</c> has been taken for a relative path, and made absolute.</summary>
    private static bool MeansLastRun(string replayPath) =>
        Path.GetFileName(replayPath).Equals("last", StringComparison.OrdinalIgnoreCase) && !File.Exists(replayPath);

    private static void TurnOff(RunConfig config, string[] prefixes)
    {
        bool IsOff(string name) =>
            Array.Exists(prefixes, prefix => name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase));

        foreach (var name in config.Properties.Keys.Where(IsOff).ToList())
        {
            config.Properties[name] = "";
        }

        config.Items.RemoveAll(item => IsOff(item.Kind));
    }
}
