using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>Whether a suite with a log runs in the platform's own host, or is sharded.</summary>
/// <param name="Why">Null if it is sharded by the forecast, for which the plan gives the reason.</param>
internal sealed record HostChoice(bool InOwnHost, string? Why)
{
    /// <summary>A forecast is clearly for a choice if the other takes this many times as long.</summary>
    private const double ClearFactor = 1.3;

    /// <summary>One host is the simpler run, so workers must have been quicker by this factor.</summary>
    private const double MinMeasuredGain = 1.02;

    /// <summary>Workers are tried only if the forecast favours them by this factor.</summary>
    private const double MinGainForTrial = 1.05;

    /// <summary>Noise only ever adds time, so the least of this many last runs stands for a choice.</summary>
    private const int RunsThatCount = 3;

    /// <summary>Wall times decide once both choices have one. Until then the forecast does, with a trial.</summary>
    /// <param name="times">The runtime log's times of the suite.</param>
    public static HostChoice Of(
        RunConfig config,
        RunOptions options,
        Dictionary<string, double> times,
        Profile profile,
        Machine machine
    )
    {
        var classes = times.Select(entry => (entry.Key, entry.Value)).ToList();
        var units = ProfiledUnits.Of(classes, profile, options.Isolation.IgnoreMarkers);
        var forecast = new Forecast(classes, profile, machine.Cpus);
        var chooser = new WorkerChooser(options, profile, machine) { MinWorkers = 2 };
        if (options.Workers.IsFastest && !forecast.KnowsCpuTime && !chooser.IsShort(forecast))
        {
            // Only discovery can tell whether its classes could be split, and only a run whether they wait.
            return new HostChoice(InOwnHost: false, Why: null);
        }

        var sharded = chooser.Choose(units, classes, hasTimes: true);
        var whyOneHost = chooser.WhyNotMore(workers: 1, forecast);
        if (sharded.Workers < 2)
        {
            return new HostChoice(InOwnHost: true, sharded.Why);
        }

        // Workers are judged by the same forecast as one host, which knows nothing of other processes.
        var expected = new Expected(
            forecast.SecondsInOwnHost(units),
            forecast.SecondsOn(sharded.Units, sharded.Workers)
        );
        DiagnosticLog.Write(
            $"forecast: {PlanLog.Seconds(expected.OwnHost)} in the platform's own host, "
                + $"and {PlanLog.Seconds(expected.Sharded)} on {sharded.Workers} workers"
        );
        var inOwnHost = expected.OwnHost <= expected.Sharded * chooser.Margin;
        var byForecast = new HostChoice(inOwnHost, inOwnHost ? whyOneHost : null);
        var runs = profile.Walls.Of(config.RequestKey);
        var isOfOtherSuite = WallHistory.TimesDiffer(profile.LoggedSeconds ?? forecast.Seconds, forecast.Seconds);

        // The wall time of several projects is too coarse to speak against a project that is clearly best in one host.
        var isSmallPart = config.Request is not null && expected.Sharded > expected.OwnHost * ClearFactor;
        return isOfOtherSuite || isSmallPart ? byForecast : ByExperience(runs, expected, byForecast);
    }

    private static HostChoice ByExperience(List<WallTime> runs, Expected expected, HostChoice byForecast)
    {
        var ownHost = Quickest(runs, inOwnHost: true);
        var sharded = Quickest(runs, inOwnHost: false);
        if (ownHost is not null && sharded is not null)
        {
            return Compare(runs, ownHost, sharded, expected, byForecast);
        }

        if ((ownHost ?? sharded) is not { } known)
        {
            return byForecast;
        }

        // A trial that was red has no time, and is not repeated.
        var otherWasTried = runs.Exists(run => run.InOwnHost != known.InOwnHost);
        if (otherWasTried)
        {
            return byForecast;
        }

        if (known.InOwnHost)
        {
            return AfterOwnHost(runs, known, expected, byForecast);
        }

        // Beside other projects, the CPUs are in use even if this one has a single host.
        var fitsBesideOthers = known.HadNeighbours && expected.OwnHost < known.Seconds;
        var mayBeAsQuick = expected.OwnHost < expected.Sharded * ClearFactor || fitsBesideOthers;
        if (mayBeAsQuick && !byForecast.InOwnHost)
        {
            return new HostChoice(InOwnHost: true, $"a trial, to compare with {Describe(known)}");
        }

        return byForecast;
    }

    /// <summary>
    /// A lone host shows nothing of what more would cost, so the forecast flatters workers. They get their trial only
    /// if it favours them, and once the suite has settled in one host, only if it clearly does.
    /// </summary>
    private static HostChoice AfterOwnHost(
        List<WallTime> runs,
        WallTime known,
        Expected expected,
        HostChoice byForecast
    )
    {
        var gain = expected.OwnHost / expected.Sharded;
        var isFirstChance = runs.Count(run => run.Seconds is not null) == 1;
        if (isFirstChance && gain > MinGainForTrial && byForecast.InOwnHost)
        {
            return new HostChoice(InOwnHost: false, $"a trial, to compare with {Describe(known)}");
        }

        if (!isFirstChance && runs.Count < WallHistory.MaxRunsOfRequest && gain < ClearFactor && !byForecast.InOwnHost)
        {
            return new HostChoice(InOwnHost: true, "more hosts would hardly shorten it");
        }

        return byForecast;
    }

    private static HostChoice Compare(
        List<WallTime> runs,
        WallTime ownHost,
        WallTime sharded,
        Expected expected,
        HostChoice byForecast
    )
    {
        var inOwnHost = ownHost.Seconds <= sharded.Seconds * MinMeasuredGain;
        var (winner, loser) = inOwnHost ? (ownHost, sharded) : (sharded, ownHost);
        var expectedLoss = inOwnHost ? expected.OwnHost / expected.Sharded : expected.Sharded / expected.OwnHost;
        var loserRanOnce = runs.Count(run => run.InOwnHost == loser.InOwnHost) == 1;
        if (loserRanOnce && expectedLoss > ClearFactor && !loser.HadNeighbours)
        {
            var why = $"a second trial, since {Describe(loser)} may have been chance";
            return loser.InOwnHost ? byForecast : new HostChoice(InOwnHost: false, why);
        }

        if (!inOwnHost && !byForecast.InOwnHost)
        {
            return byForecast;
        }

        return new HostChoice(inOwnHost, $"it took {Describe(winner)}, and {Describe(loser)}");
    }

    private static WallTime? Quickest(List<WallTime> runs, bool inOwnHost) =>
        runs.Where(run => run.InOwnHost == inOwnHost && run.Seconds is not null)
            .TakeLast(RunsThatCount)
            .MinBy(run => run.Seconds);

    private static string Describe(WallTime run)
    {
        var where = run.InOwnHost ? "in one host" : $"on {Words.Count(run.Workers, "worker")}";
        var withWhat = run.HadNeighbours ? " with the other projects" : "";
        return $"{Duration.Format(run.Seconds!.Value)} {where}{withWhat}";
    }

    private sealed record Expected(double OwnHost, double Sharded);
}
