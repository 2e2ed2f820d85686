using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>
/// How long a suite would take on a number of workers. Either the workers limit it, or the CPUs do: the forecast is the
/// longer of the two times.
/// </summary>
internal sealed class Forecast
{
    /// <summary>The CPU seconds that vstest.console spends on a result, outside the hosts.</summary>
    public const double ResultCost = 0.0003;

    /// <summary>The CPU seconds that a host needs before it takes up its request.</summary>
    private const double BootCost = 0.3;

    /// <summary>Above this load, tests had to wait for a CPU.</summary>
    private const double SaturatedLoad = 0.75;

    /// <summary>The wall time of CPU-bound tests for each CPU second, when they need not wait for a CPU.</summary>
    private const double WallPerCpuSecond = 1.1;

    private readonly Profile profile;
    private readonly double wallSeconds;
    private readonly int tests;

    /// <param name="longestUnit">The seconds of the longest unit. Without it, the longest class counts.</param>
    public Forecast(IEnumerable<(string Name, double Seconds)> classes, Profile profile, double? longestUnit = null)
    {
        this.profile = profile;
        double longestClass = 0;
        foreach (var (name, seconds) in classes)
        {
            Seconds += seconds;
            longestClass = Math.Max(longestClass, seconds);

            // A class that was never measured here is assumed to use no CPU, which errs toward more workers.
            if (profile.Classes.TryGetValue(name, out var measured))
            {
                tests += measured.Tests;
                CpuSeconds += CpuSecondsOf(measured, seconds);
            }
        }

        // On saturated CPUs, a class's time includes waiting for them, which would not happen with fewer hosts.
        wallSeconds = WasSaturated ? Math.Min(Seconds, WallPerCpuSecond * CpuSeconds) : Seconds;
        var scale = Seconds > 0 ? wallSeconds / Seconds : 1;
        LongestSeconds = (longestUnit ?? longestClass) * scale;
    }

    /// <summary>The sum of the classes' times.</summary>
    public double Seconds { get; }

    public double CpuSeconds { get; }

    /// <summary>The time of the longest unit, which no number of workers can beat.</summary>
    public double LongestSeconds { get; }

    /// <summary>The times were measured while the tests themselves kept the CPUs full.</summary>
    public bool WasSaturated => profile.Load > SaturatedLoad && CpuSeconds > Seconds / 16 && ResemblesProfiledRun;

    /// <summary>The profile's load says little about a suite whose total time is far from the profile's.</summary>
    private bool ResemblesProfiledRun =>
        Math.Abs(Seconds - profile.Classes.Values.Sum(time => time.Seconds)) < Seconds / 2;

    /// <param name="withDiscovery">
    /// Counts the discovery pass and the coordinator, which a run in VSTest's own host saves.
    /// </param>
    public double SecondsOn(int workers, int cpus, bool withDiscovery)
    {
        var startup = profile.Startup ?? Profile.DefaultStartup;
        var hostStart = startup + BootCost;
        var classesAtOnce = workers * Math.Max(1, profile.Overlap ?? 1);
        var testing = Math.Max(wallSeconds / classesAtOnce, LongestSeconds);
        if (workers == 1 && WasSaturated && profile.SoloCpus is double cpusUsed and > 0)
        {
            // An earlier run had one host, and showed how many CPUs one host can use.
            testing = Math.Max(testing, CpuSeconds / cpusUsed);
        }

        var limitedByWorkers = startup + testing;
        var limitedByCpus = (CpuSeconds + (tests * ResultCost) + (workers * hostStart)) / cpus;
        var discovery = withDiscovery ? hostStart : 0;
        return discovery + Math.Max(limitedByWorkers, limitedByCpus);
    }

    /// <summary>A class that is expected to be quicker than it was measured uses less CPU time in proportion.</summary>
    private static double CpuSecondsOf(ClassTime measured, double expectedSeconds) =>
        measured.Seconds > 0 ? measured.CpuSeconds * Math.Min(1, expectedSeconds / measured.Seconds) : 0;
}
