using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Quarantine;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Inputs;

/// <summary>Reads a run's options, and checks the files that they name, whichever feature they belong to.</summary>
internal static class RunInputs
{
    /// <param name="variables">Looks up an environment variable.</param>
    public static RunOptions ReadOptions(RunConfig config, int cpus, Func<string, string?> variables) =>
        RunOptions.Read(config, cpus, variables, ReplayFile.Read);

    /// <summary>Finds bad input before anything is started.</summary>
    /// <exception cref="UserErrorException">A hook or a file cannot be used.</exception>
    public static void Check(RunConfig config, RunOptions options)
    {
        HookRules.Check(config, OperatingSystem.IsWindows());
        CheckNameList("ParallelInclude", options.Include);
        CheckNameList("ParallelExclude", options.Exclude);
        CheckRuntimeLog(config);
        if (options.Faults.Quarantine is { Kind: QuarantineStoreKind.File } quarantine)
        {
            QuarantineFile.Read(quarantine.Location);
        }

        ShardPlan.For(options.Shard);
        if (File.Exists(options.Impact?.Store))
        {
            throw config.Reader.Bad(ImpactOptions.StoreProperty, "the path of a folder, not of a file");
        }
    }

    /// <summary>
    /// Refuses to fall back to a plain run where that would ignore an option which decides the results.
    /// </summary>
    /// <param name="why">Why the tests cannot be sharded.</param>
    public static void CheckPlainRun(RunOptions options, string why)
    {
        DiagnosticLog.Write($"the tests cannot be sharded: {why}");
        if (options.OptionThatForbidsPlainRun is { } option)
        {
            throw UserErrorException.CannotRunPlainly(option, why);
        }
    }

    private static void CheckNameList(string property, string? path)
    {
        if (path is not null)
        {
            NameList.Read(property, path);
        }
    }

    private static void CheckRuntimeLog(RunConfig config)
    {
        if (Directory.Exists(config.RuntimeLogPath) || Path.EndsInDirectorySeparator(config.RuntimeLogPath))
        {
            throw config.Reader.Bad("ParallelRuntimeLog", "the path of a file, not of a folder");
        }

        if (File.Exists(config.Reader.Text(RunConfig.TimesFolderProperty)))
        {
            throw config.Reader.Bad(RunConfig.TimesFolderProperty, "the path of a folder, not of a file");
        }

        TextFile.CheckSize(config.RuntimeLogPath);
    }
}
