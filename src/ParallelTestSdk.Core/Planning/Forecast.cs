using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>The CPUs and memory that this process may use. The runtime applies a container's limits to both.</summary>
internal sealed record Machine(int Cpus, long MemoryBytes)
{
    public static Machine Current => new(Environment.ProcessorCount, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
}

/// <summary>How long a suite would take on a number of workers: the longer of what it waits and what it computes.</summary>
internal sealed class Forecast
{
    /// <summary>The CPU seconds that vstest.console spends on a result, beside the hosts.</summary>
    public const double ResultCost = 0.0003;

    /// <summary>The CPU seconds that a host needs before it takes up its request.</summary>
    private const double BootCost = 0.3;

    private readonly Profile profile;
    private readonly double wall;
    private readonly double longest;
    private readonly int tests;

    /// <param name="longestUnit">Where classes are split or bound, the longest unit; else the longest class counts.</param>
    public Forecast(IEnumerable<(string Name, double Seconds)> classes, Profile profile, double? longestUnit = null)
    {
        this.profile = profile;
        foreach (var (name, seconds) in classes)
        {
            // A class that was never measured here is taken to wait, which errs toward sharding.
            var known = profile.Classes.GetValueOrDefault(name);
            Seconds += seconds;
            CpuSeconds += known is { Seconds: > 0 } ? known.CpuSeconds * Math.Min(1, seconds / known.Seconds) : 0;
            tests += known?.Tests ?? 0;
            longest = Math.Max(longest, seconds);
        }

        // On CPUs that were full, a class's time held its wait for them, which fewer hosts would not have.
        wall = WasSaturated ? Math.Min(Seconds, 1.1 * CpuSeconds) : Seconds;
        longest = (longestUnit ?? longest) * (Seconds > 0 ? wall / Seconds : 1);
    }

    public double Seconds { get; }

    public double CpuSeconds { get; }

    private bool WasSaturated =>
        profile.Load > 0.75
        && CpuSeconds > Seconds / 16
        && Math.Abs(Seconds - profile.Classes.Values.Sum(time => time.Seconds)) < Seconds / 2;

    /// <param name="withDiscovery">Counts the discovery pass and the coordinator, which a run in VSTest's own host saves.</param>
    public double On(int workers, int cpus, bool withDiscovery)
    {
        var startup = profile.Startup ?? Profile.UsualStartup;
        var waiting = Math.Max(wall / (workers * Math.Max(1, profile.Overlap ?? 1)), longest);
        if (workers == 1 && WasSaturated && profile.SoloCpus is double used and > 0)
        {
            // One host has been tried, and this is how much of the machine it took.
            waiting = Math.Max(waiting, CpuSeconds / used);
        }

        var computing = (CpuSeconds + (tests * ResultCost) + (workers * (startup + BootCost))) / cpus;
        return (withDiscovery ? startup + BootCost : 0) + Math.Max(startup + waiting, computing);
    }
}
