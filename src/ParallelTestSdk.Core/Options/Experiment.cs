namespace ParallelTestSdk.Core.Options;

/// <summary>A run that is made to learn something: a replay, or a run that <c>parallel-tests diagnose</c> starts.</summary>
/// <param name="Folder">Where the tool finds the saved run; null if a person started it.</param>
internal sealed record Experiment(ReplayScript? Replay, string? Folder)
{
    public const string ReplayProperty = "ParallelReplay";
    public const string FolderProperty = "ParallelExperiment";

    /// <summary>What would change outcomes, leave tests out, or write where the user's real runs do. A name stands for all that start with it.</summary>
    private static readonly string[] OffInAll =
    [
        "ParallelRetr",
        "ParallelQuarantine",
        "ParallelFail",
        "ParallelLastFailed",
        "ParallelRuntimeLog",
        "ParallelShard",
        ShardOptions.PlanProperty,
        "ParallelQueue",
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

    /// <summary>The tool's budget has run out. It asks, and does not kill, so that the teardown hooks run.</summary>
    public bool MustStop => Folder is not null && File.Exists(StopFile(Folder));

    public static string StopFile(string folder) => Path.Combine(folder, "stop");

    public static Experiment? Read(OptionReader options, Func<string, ReplayScript> readReplay) =>
        (options.Text(ReplayProperty), options.Text(FolderProperty)) switch
        {
            (null, null) => null,
            var (replay, folder) => new(replay is null ? null : readReplay(replay), folder),
        };

    /// <summary>Takes from an experiment's config all that it must not do. Any other config stays as it is.</summary>
    public static void Isolate(RunConfig config)
    {
        var (replay, folder) = (config.Reader.Text(ReplayProperty) ?? "", config.Reader.Text(FolderProperty) ?? "");
        if (replay.Length + folder.Length == 0)
        {
            return;
        }

        // By now the keyword has been taken for a relative path.
        if (Path.GetFileName(replay).Equals("last", StringComparison.OrdinalIgnoreCase) && !File.Exists(replay))
        {
            config.Properties[ReplayProperty] = config.LastRunPath;
        }

        string[] off =
        [
            .. OffInAll,
            .. replay.Length > 0 ? OffInReplay : [],
            .. folder.Length > 0 ? OffForTheTool : [],
        ];
        bool IsOff(string name) =>
            Array.Exists(off, start => name.StartsWith(start, StringComparison.OrdinalIgnoreCase));
        config.Properties.Keys.Where(IsOff).ToList().ForEach(name => config.Properties[name] = "");
        config.Items.RemoveAll(item => IsOff(item.Kind));
        config.StateFolder = folder.Length > 0 ? Path.Combine(folder, config.AssemblyName) : "";
    }

    /// <summary>A replay gets the workers that it names, whatever this machine would choose.</summary>
    public WorkerCount Workers(WorkerCount asked) =>
        Replay is null ? asked : new(Math.Max(Replay.Workers, asked.IsAuto ? 1 : asked.Count), IsAuto: false);
}
