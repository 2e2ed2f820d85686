using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Options;

/// <summary>What each worker gets for itself, and what must not be shared out.</summary>
internal sealed record IsolationOptions
{
    private const double DefaultHookTimeout = 600;

    private static readonly char[] ShellPunctuation = " \t\r\n\"';&|<>=()".ToCharArray();

    public IReadOnlyList<EnvTemplate> Variables { get; init; } = [];

    public string? Setup { get; init; }

    public string? Teardown { get; init; }

    public string? WorkerSetup { get; init; }

    public string? WorkerTeardown { get; init; }

    public double HookTimeout { get; init; } = DefaultHookTimeout;

    public bool IgnoreMarkers { get; init; }

    public IReadOnlyList<ClassGroup> Groups { get; init; } = [];

    public bool HasHooks => (Setup ?? Teardown ?? WorkerSetup ?? WorkerTeardown) is not null;

    public bool IsSet => Variables.Count > 0 || Groups.Any(group => group.Restricts) || HasHooks;

    public static IsolationOptions Read(RunConfig config, OptionReader options) =>
        new()
        {
            Variables = config.ItemsOf("ParallelEnv").ConvertAll(item => new EnvTemplate(item)),
            Setup = options.Text("ParallelSetup"),
            Teardown = options.Text("ParallelTeardown"),
            WorkerSetup = options.Text("ParallelWorkerSetup"),
            WorkerTeardown = options.Text("ParallelWorkerTeardown"),
            HookTimeout = options.Limit("ParallelHookTimeout", DefaultHookTimeout) ?? Duration.MaxSeconds,
            IgnoreMarkers = options.Flag("ParallelIgnoreMarkers"),
            Groups = config.ItemsOf("ParallelGroup").ConvertAll(ClassGroup.Read),
        };

    /// <summary>Each word of the hooks' commands as a full path, whether or not it is one.</summary>
    public IEnumerable<string> PathsInHooks(string projectFolder)
    {
        string?[] commands = [Setup, Teardown, WorkerSetup, WorkerTeardown];

        // A path with spaces is in quotes, and those may also hold a whole command.
        return commands
            .OfType<string>()
            .SelectMany(command => command.Split(ShellPunctuation).Union(command.Split('"', '\'')))
            .Where(word => !string.IsNullOrWhiteSpace(word))
            .Select(word => Path.TrimEndingDirectorySeparator(Path.GetFullPath(word, projectFolder)));
    }
}
