using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>Resolves <c>ParallelWorkers=auto</c>: one for each usable CPU, or fewer if more would not pay.</summary>
internal static class AutoWorkers
{
    public const string MoreWouldNotPay = "more workers would not pay";

    /// <summary>The fewest workers are chosen whose forecast is within this factor of the best.</summary>
    private const double Margin = 1.08;

    /// <summary>The fraction of the machine's memory that the hosts may fill.</summary>
    private const double MaxMemoryFraction = 0.8;

    /// <summary>A suite is called short when its tests take less than the cost of this many hosts.</summary>
    private const double ShortSuiteInHostCosts = 8;

    /// <summary>Above this average number of classes at once, a host counts as using several threads.</summary>
    private const double ThreadedOverlap = 1.3;

    /// <param name="forecast">Null when the log does not cover the suite.</param>
    /// <param name="cpus">The most workers to consider.</param>
    /// <param name="discovered">Discovery has already run, so choosing one worker no longer saves its time.</param>
    public static (int Workers, string Why) Choose(
        Forecast? forecast,
        Profile profile,
        int cpus,
        Machine machine,
        bool discovered
    )
    {
        var peakBytes = profile.Classes.Values.Select(time => time.PeakBytes).DefaultIfEmpty().Max();
        var maxWorkers = HostsThatFitInMemory(machine, peakBytes, cpus);
        var whyMax =
            maxWorkers < cpus
                ? $"memory holds {Words.Count(maxWorkers, "host")} of {peakBytes >> 20} MB"
                : "one worker for each usable CPU";
        if (DiagnosticLog.IsOn)
        {
            PlanLog.WorkerLimit(maxWorkers, cpus, machine, peakBytes);
        }

        if (forecast is null)
        {
            DiagnosticLog.Write("forecast: none, since the runtime log does not cover the suite");
            return (maxWorkers, whyMax);
        }

        var times = new List<double>();
        for (var workers = 1; workers <= maxWorkers; workers++)
        {
            times.Add(forecast.SecondsOn(workers, machine.Cpus, withDiscovery: discovered || workers > 1));
        }

        var goodEnough = times.Min() * Margin;
        var chosen = times.FindIndex(time => time <= goodEnough) + 1;
        if (DiagnosticLog.IsOn)
        {
            PlanLog.Forecasts(forecast, profile, times, goodEnough, chosen);
        }

        return (chosen, chosen == maxWorkers ? whyMax : WhyNotMore(chosen, forecast, profile));
    }

    private static int HostsThatFitInMemory(Machine machine, long peakBytes, int limit)
    {
        if (peakBytes <= 0)
        {
            return limit;
        }

        return (int)Math.Clamp(machine.MemoryBytes * MaxMemoryFraction / peakBytes, 1, limit);
    }

    private static string WhyNotMore(int workers, Forecast forecast, Profile profile)
    {
        if (workers > 1)
        {
            return MoreWouldNotPay;
        }

        if (forecast.Seconds < ShortSuiteInHostCosts * profile.HostCost)
        {
            return $"its tests take {Duration.Format(forecast.Seconds)}, too little to pay for more hosts";
        }

        var isCpuBound = forecast.CpuSeconds > forecast.Seconds / 4;
        if (isCpuBound && (profile.Overlap > ThreadedOverlap || profile.CpusWereBusy))
        {
            return "one host already keeps the CPUs busy";
        }

        return "more hosts would not shorten it";
    }
}
