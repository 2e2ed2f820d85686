using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Watching;

namespace ParallelTestSdk.Tasks;

/// <summary>Holds a round of <c>parallel-tests watch</c> back until its build is done.</summary>
internal static class RoundParking
{
    /// <summary>Run settings with which vstest.console does something as soon as it starts.</summary>
    private static readonly string[] EagerSettings = ["DataCollector", "Logger", "TestSessionTimeout"];

    /// <summary>Does nothing for a run that no watch has started.</summary>
    public static void WaitHere(RunConfig config)
    {
        if (WatchRound.Of(config) is { } round && !round.WaitForRelease(CancellationToken.None))
        {
            throw new UserErrorException(UserErrorException.CannotApply, "`parallel-tests watch` has ended the round.");
        }
    }

    /// <summary>
    /// Whether vstest.console may start now, and the coordinator do the waiting. Not while the build writes the
    /// assembly that it reads. Nor with a collector, which would instrument the last build, a logger, which would
    /// report a round that never ran, or a timer.
    /// </summary>
    public static bool IsLeftToCoordinator(RunConfig config, UserSettings user)
    {
        if (WatchRound.Of(config) is not { HasBuildBegun: false, IsAbandoned: false })
        {
            return false;
        }

        var names = user.Root?.Descendants().Select(element => element.Name.LocalName) ?? [];
        return config.Collectors.Length + config.Loggers.Length + config.CommandLineSettings.Length == 0
            && !config.UsesBlameHang
            && !names.Any(EagerSettings.Contains);
    }
}
