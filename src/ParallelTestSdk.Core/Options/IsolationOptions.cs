using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Options;

/// <summary>A <c>ParallelGroup</c> item. It holds every class of which a test matches.</summary>
internal sealed record ClassGroup(
    string Name,
    TestPattern Pattern,
    bool Together,
    bool Alone,
    bool NoSplit,
    int MaxAtOnce
)
{
    public static ClassGroup Read(ConfigItem item)
    {
        var values = item.Read("Match", "Trait", "Together", "Alone", "NoSplit", "MaxAtOnce");
        var group = new ClassGroup(
            item.Name,
            new(values),
            values.Flag("Together"),
            values.Flag("Alone"),
            values.Flag("NoSplit"),
            values.Count("MaxAtOnce", 0, 1, WorkerCount.Max)
        );
        return group.Pattern.IsEmpty ? throw item.Bad("names no tests. It accepts Match, Trait or both")
            : group is { Together: false, Alone: false, NoSplit: false, MaxAtOnce: 0 }
                ? throw item.Bad("asks for nothing. It accepts Together, Alone, NoSplit or MaxAtOnce")
            : group;
    }
}

/// <summary>What each worker gets for itself, and what must not be shared out.</summary>
internal sealed record IsolationOptions
{
    public IReadOnlyList<EnvTemplate> Variables { get; init; } = [];

    public string? Setup { get; init; }

    public string? Teardown { get; init; }

    public string? WorkerSetup { get; init; }

    public string? WorkerTeardown { get; init; }

    public double HookTimeout { get; init; } = 600;

    public bool IgnoreMarkers { get; init; }

    public IReadOnlyList<ClassGroup> Groups { get; init; } = [];

    public bool HasHooks => (Setup ?? Teardown ?? WorkerSetup ?? WorkerTeardown) is not null;

    public bool IsSet => Variables.Count + Groups.Count > 0 || HasHooks;

    public static IsolationOptions Read(RunConfig config, OptionReader options) =>
        new()
        {
            Variables = config.ItemsOf("ParallelEnv").ConvertAll(item => new EnvTemplate(item)),
            Setup = options.Text("ParallelSetup"),
            Teardown = options.Text("ParallelTeardown"),
            WorkerSetup = options.Text("ParallelWorkerSetup"),
            WorkerTeardown = options.Text("ParallelWorkerTeardown"),
            HookTimeout = options.Limit("ParallelHookTimeout", 600) ?? Duration.MaxSeconds,
            IgnoreMarkers = options.Flag("ParallelIgnoreMarkers"),
            Groups = config.ItemsOf("ParallelGroup").ConvertAll(ClassGroup.Read),
        };
}
