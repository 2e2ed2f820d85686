using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.SingleHost;

/// <summary>Decides, before any host starts, whether the suite is best left to VSTest's own host.</summary>
internal static class SingleHostChoice
{
    /// <returns>Why it is, or null.</returns>
    public static string? Why(RunConfig config, RunOptions options, Machine machine)
    {
        if (
            !options.Workers.IsAuto
            || options.GroupBy != GroupBy.Auto
            || options.NeedsCoordinator
            || options.SplitThreshold is not null
            || !options.FirstIs1
            || config.UserHooks.Length > 0
        )
        {
            return null;
        }

        var (log, profile) = (RuntimeLog.Read(config.RuntimeLogPath), Profile.Read(config.ProfilePath));
        var times = log.Of(config.AssemblyName);
        if (times.Count == 0 || log.Warnings.Count > 0 || profile.Crashed || !Covers(times, profile, config))
        {
            return null;
        }

        var (workers, why) = AutoWorkers.Choose(
            new(times.Select(entry => (entry.Key, entry.Value)), profile),
            profile,
            options.Workers.Count,
            machine,
            discovered: false
        );
        return workers == 1 ? why : null;
    }

    /// <summary>A log that only a filtered run has written says nothing of the rest of the suite.</summary>
    private static bool Covers(Dictionary<string, double> times, Profile profile, RunConfig config)
    {
        if (profile.Existing.Count > 0)
        {
            return profile.Existing.All(times.ContainsKey);
        }

        if (profile.Filter is { Length: > 0 } && profile.Filter == Profile.Digest(config.Filter))
        {
            return true;
        }

        try
        {
            // This is the last build's assembly, since VSTest's target builds after us.
            return SuiteFacts.Read(config.TargetPath).TestClasses.ToList() is { Count: > 0 } classes
                && classes.TrueForAll(times.ContainsKey);
        }
        catch (Exception error) when (error is IOException or BadImageFormatException)
        {
            return false;
        }
    }
}
