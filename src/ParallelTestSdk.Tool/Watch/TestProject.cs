using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Watching;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>One target framework of a test project that has the package, and uses it.</summary>
internal sealed class TestProject
{
    /// <summary>The options that name what a run writes.</summary>
    private static readonly string[] OutputOptions =
    [
        "ParallelRuntimeLog",
        RunConfig.TimesFolderProperty,
        ReportOptions.HtmlProperty,
        ImpactOptions.StoreProperty,
    ];

    private TestProject(RunConfig config, RunOptions options, string setUpKey)
    {
        Config = config;
        Options = options;
        SetUpKey = setUpKey;
    }

    public RunConfig Config { get; }

    public RunOptions Options { get; }

    public string SetUpKey { get; }

    public IEnumerable<string> Outputs =>
        OutputOptions.Select(Config.Reader.Text).Append(QuarantineFile).OfType<string>();

    private string? QuarantineFile =>
        Options.Faults.Quarantine is { Kind: QuarantineStoreKind.File } list ? list.Location : null;

    /// <returns>Null if ParallelWorkers is 0.</returns>
    public static TestProject? Of(RunConfig config, SetUpKeys keys)
    {
        if (!WatchRound.IsKnownToPackage(config))
        {
            throw WrongUse.CannotApply(
                $"{Words.Safe(config.AssemblyName)} has a version of the package ParallelTestSdk that does not fit "
                    + "this tool's `watch`. Use the same version of both."
            );
        }

        if (WorkerCount.Read(config.Reader, Environment.ProcessorCount).Count == 0)
        {
            return null;
        }

        WatchRound.LimitWorkers(config);
        var options = RunInputs.ReadOptions(config, Environment.ProcessorCount, Environment.GetEnvironmentVariable);
        if (options.Queue is not null)
        {
            throw WrongUse.CannotApply($"`watch` cannot use {QueueOptions.Property}, which runs each test only once.");
        }

        HookRules.Check(config, OperatingSystem.IsWindows());
        return new TestProject(config, options, keys.Of(config, options));
    }
}
