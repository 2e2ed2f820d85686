using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>What <c>ParallelWorkers=auto</c> comes to: the usable CPUs, or fewer where more would not pay.</summary>
internal static class AutoWorkers
{
    /// <summary>Fewer workers are preferred unless more are expected to be this much quicker.</summary>
    private const double Margin = 1.08;

    /// <param name="forecast">Null when the log does not cover the suite.</param>
    /// <param name="discovered">Discovery has been paid for, so one worker does not save it.</param>
    public static (int Workers, string Why) Choose(
        Forecast? forecast,
        Profile profile,
        int cpus,
        Machine machine,
        bool discovered
    )
    {
        var peak = profile.Classes.Values.Select(time => time.PeakBytes).DefaultIfEmpty().Max();
        var fit = peak > 0 ? (int)Math.Clamp(machine.MemoryBytes * 0.8 / peak, 1, cpus) : cpus;
        var most =
            fit < cpus
                ? $"memory holds {Words.Count(fit, "host")} of {peak >> 20} MB"
                : "one worker for each usable CPU";
        if (forecast is null)
        {
            return (fit, most);
        }

        var times = Enumerable
            .Range(1, fit)
            .Select(workers => forecast.On(workers, machine.Cpus, withDiscovery: discovered || workers > 1))
            .ToList();
        var good = times.Min() * Margin;
        var chosen = times.FindIndex(time => time <= good) + 1;
        return (
            chosen,
            chosen == fit ? most
            : chosen > 1 ? "more workers would not pay"
            : forecast.Seconds < 8 * profile.HostCost
                ? $"its tests take {Duration.Format(forecast.Seconds)}, too little to pay for more hosts"
            : forecast.CpuSeconds > forecast.Seconds / 4 && (profile.Overlap > 1.3 || profile.Load > 0.6)
                ? "one host already keeps the CPUs busy"
            : "more hosts would not shorten it"
        );
    }
}
