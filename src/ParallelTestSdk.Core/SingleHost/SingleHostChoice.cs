using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.SingleHost;

/// <summary>Decides, before any host starts, whether the suite is best left to the platform's own host.</summary>
internal static class SingleHostChoice
{
    /// <returns>Why it is, or null if the run needs the coordinator.</returns>
    /// <param name="setting">Looks up a run setting by its path, and under MTP an option as <c>--name</c>.</param>
    public static string? Why(RunConfig config, RunOptions options, Machine machine, Func<string, string?> setting)
    {
        if (OptionsNeedCoordinator(config, options))
        {
            return UseCoordinator("an option or a startup hook needs it");
        }

        var log = RuntimeLog.Read(config.RuntimeLogPath);
        var profile = Profile.Read(config.ProfilePath);
        var times = log.Of(config.AssemblyName);
        if (log.Warnings.Count > 0)
        {
            return UseCoordinator("the runtime log is damaged");
        }

        if (profile.Crashed)
        {
            return UseCoordinator("a host died in the last run");
        }

        if (times.Count == 0)
        {
            return new FirstRun(config, setting, machine).WhyOneHost(options) is { } reason
                ? $"no runtimes are logged yet, and {reason}"
                : UseCoordinator("the runtime log has no times of this assembly, and more workers may pay");
        }

        if (!CoversSuite(times, profile, config))
        {
            return UseCoordinator("the runtime log does not cover the suite");
        }

        var choice = HostChoice.Of(config, options, times, profile, machine);
        if (!choice.InOwnHost)
        {
            return UseCoordinator(choice.Why is null ? "more workers would pay" : $"of earlier runs: {choice.Why}");
        }

        DiagnosticLog.Write($"running in one host: {choice.Why}");
        return choice.Why;
    }

    /// <summary>Whether the choice will be made from the test assembly, which must then be built first.</summary>
    public static bool NeedsAssembly(RunConfig config, RunOptions options) =>
        !OptionsNeedCoordinator(config, options)
        && RuntimeLog.Read(config.RuntimeLogPath).Of(config.AssemblyName).Count == 0;

    /// <returns>Why earlier runs have brought this one to the coordinator, or null if the forecast has.</returns>
    public static string? WhySharded(
        RunConfig config,
        RunOptions options,
        RuntimeLog log,
        Profile profile,
        Machine machine
    )
    {
        var times = log.Of(config.AssemblyName);
        if (times.Count == 0 || profile.Walls.Of(config.RequestKey).Count == 0)
        {
            return null;
        }

        var choice = HostChoice.Of(config, options, times, profile, machine);
        return choice.InOwnHost ? null : choice.Why;
    }

    /// <summary>Has the run's wall time remembered, if it could have been in one host as well as sharded.</summary>
    /// <param name="arguments">See <see cref="RequestKey.Of"/>.</param>
    public static void SetRequestKey(RunConfig config, RunOptions options, IEnumerable<string> arguments) =>
        config.RequestKey = OptionsNeedCoordinator(config, options) ? "" : RequestKey.Of(config, options, arguments);

    private static string? UseCoordinator(string reason)
    {
        DiagnosticLog.Write($"running with the coordinator, since {reason}");
        return null;
    }

    private static bool OptionsNeedCoordinator(RunConfig config, RunOptions options) =>
        !options.Workers.IsAuto
        || options.GroupBy != GroupBy.Auto
        || options.NeedsCoordinator
        || options.SplitThreshold is not null
        || !options.FirstIs1
        || config.UserHooks.Length > 0;

    /// <summary>A log that only a filtered run has written says nothing of the rest of the suite.</summary>
    private static bool CoversSuite(Dictionary<string, double> times, Profile profile, RunConfig config)
    {
        if (profile.ExistingClasses.Count > 0)
        {
            return profile.ExistingClasses.All(times.ContainsKey);
        }

        if (profile.Filter is { Length: > 0 } && profile.Filter == Profile.Digest(config.Filter))
        {
            return true;
        }

        try
        {
            // This is the last build's assembly, since VSTest's target builds after us.
            var classes = SuiteFacts.Read(config.TargetPath).TestClasses.ToList();
            return classes.Count > 0 && classes.TrueForAll(times.ContainsKey);
        }
        catch (Exception error) when (error is IOException or BadImageFormatException)
        {
            // The project has not been built yet.
            DiagnosticLog.Swallowed(error);
            return false;
        }
    }
}
