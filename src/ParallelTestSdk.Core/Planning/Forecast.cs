using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>
/// How long a suite would take on a number of workers. A class's time is part waiting and part computing, and only the
/// computing gets slower when more classes run at once than there are CPUs.
/// </summary>
internal sealed class Forecast
{
    /// <summary>The CPU seconds that the test platform spends on a result, outside the hosts.</summary>
    public const double ResultCost = 0.0003;

    /// <summary>The CPU seconds that a .NET process needs before it takes up its request.</summary>
    private const double BootCost = 0.3;

    /// <summary>Above this load, tests had to wait for a CPU.</summary>
    private const double SaturatedLoad = 0.75;

    /// <summary>Above this many classes at once, the framework has shown that it does use its threads.</summary>
    private const double MinThreadedOverlap = 1.05;

    private readonly Profile profile;
    private readonly int cpus;

    /// <summary>The CPU seconds that are spent outside the hosts whatever the number of workers.</summary>
    private readonly double cpuOutsideHosts;

    /// <summary>The CPU seconds that the coordinator needs for the results.</summary>
    private readonly double relayCpu;

    /// <summary>What is left of a measured second when nothing has to wait for a CPU.</summary>
    private readonly double uncontendedScale = 1;

    /// <summary>The fraction of that time which is computing.</summary>
    private readonly double computingFraction;

    /// <param name="maxOtherCpu">
    /// Up to so many CPU seconds of other processes, such as a database server, count as work that the tests cause.
    /// </param>
    public Forecast(
        IEnumerable<(string Name, double Seconds)> classes,
        Profile profile,
        int cpus,
        double maxOtherCpu = 0
    )
    {
        this.profile = profile;
        this.cpus = cpus;
        var tests = 0;
        double unmeasuredSeconds = 0;
        foreach (var (name, seconds) in classes)
        {
            Seconds += seconds;
            if (profile.Classes.TryGetValue(name, out var measured))
            {
                tests += measured.Tests;
                CpuSeconds += CpuSecondsOf(measured, seconds);
            }
            else
            {
                // It is assumed to use no CPU, which errs toward more workers.
                unmeasuredSeconds += seconds;
            }
        }

        KnowsCpuTime = unmeasuredSeconds <= Estimates.MaxUnloggedFraction * Seconds;
        var profiledSeconds = profile.Classes.Values.Sum(time => time.Seconds);
        var partOfProfile = profiledSeconds > Seconds ? Seconds / profiledSeconds : 1;
        var otherCpu = Math.Min(maxOtherCpu, partOfProfile * (profile.OtherCpu ?? 0));
        relayCpu = partOfProfile * (profile.RelayCpu ?? 0);
        cpuOutsideHosts = otherCpu + (tests * ResultCost);

        // The profile's load says little about a suite whose total time is far from the profile's.
        var resemblesProfile = Math.Abs(Seconds - profiledSeconds) < Seconds / 2;
        var machineLoad = maxOtherCpu > 0 ? profile.MachineLoad ?? 0 : 0;
        var load = resemblesProfile ? Math.Max(profile.Load ?? 0, machineLoad) : 0;
        WasSaturated = load > SaturatedLoad && CpuSeconds > Seconds / 16;
        if (Seconds > 0)
        {
            var slowdown = Slowdown(MeasuredWorkers * Overlap, load);
            var computing = Math.Min(CpuSeconds + otherCpu, Seconds / slowdown);
            var uncontended = Seconds - ((slowdown - 1) * computing);
            uncontendedScale = uncontended / Seconds;
            computingFraction = computing / uncontended;
        }
    }

    /// <summary>The sum of the classes' times.</summary>
    public double Seconds { get; }

    public double CpuSeconds { get; }

    /// <summary>False if the times are from a log of classes that this machine has not measured.</summary>
    public bool KnowsCpuTime { get; }

    /// <summary>The times were measured while the CPUs were full.</summary>
    public bool WasSaturated { get; }

    /// <summary>The coordinator's start and its discovery pass, which a run in the platform's own host saves.</summary>
    public double DiscoverySeconds => BootCost + (profile.Discovery ?? Startup);

    private double Startup => profile.Startup ?? Profile.DefaultStartup;

    private double HostCpu => profile.HostCpu ?? Startup + BootCost;

    private double Overlap => Math.Max(1, profile.Overlap ?? 1);

    private int MeasuredWorkers => profile.Workers ?? cpus;

    /// <summary>
    /// Each host compiles the code that the classes share again, which shows only in their CPU time. It is assumed to
    /// cost as much as the host's start, or half of what a host's classes used if that is less.
    /// </summary>
    private double WarmUpCpu => Math.Min(HostCpu, CpuSeconds / MeasuredWorkers / 2);

    /// <summary>The time of a run with the coordinator.</summary>
    public double SecondsOn(IReadOnlyList<Unit> units, int workers)
    {
        var aloneHost = units.Any(unit => unit.Alone) && units.Any(unit => !unit.Alone) ? profile.HostCost : 0;
        return DiscoverySeconds + Testing(units, workers, relayCpu) + aloneHost;
    }

    public double SecondsInOwnHost(IReadOnlyList<Unit> units) => Testing(units, workers: 1, coordinatorCpu: 0);

    /// <summary>A class that is expected to be quicker than it was measured uses less CPU time in proportion.</summary>
    private static double CpuSecondsOf(ClassTime measured, double expectedSeconds) =>
        measured.Seconds > 0 ? measured.CpuSeconds * Math.Min(1, expectedSeconds / measured.Seconds) : 0;

    private double Testing(IReadOnlyList<Unit> units, int workers, double coordinatorCpu)
    {
        var sideBySide = units.Where(unit => !unit.Alone).Select(unit => unit.Seconds * uncontendedScale).ToArray();
        var alone = units.Where(unit => unit.Alone).Sum(unit => unit.Seconds) * uncontendedScale;
        var threads = ThreadsOfHost(workers);
        var evenShare = Math.Max(sideBySide.Sum() / workers / threads, sideBySide.DefaultIfEmpty().Max());
        var uncontended = Startup + LastWorkerEnds(sideBySide, workers, threads) + alone;
        if (workers == 1 && WasSaturated && profile.SoloCpus is double cpusUsed and > 0)
        {
            // An earlier run had one host, and showed how many CPUs one host can use.
            uncontended = Math.Max(uncontended, Startup + (CpuSeconds / cpusUsed));
        }

        // The pieces of a split class add up to more than the class, since each runs the fixture.
        var withFixtures = Seconds > 0 ? Math.Max(1, units.Sum(unit => unit.Seconds) / Seconds) : 1;
        var cpuOfHosts = (CpuSeconds * withFixtures) + (workers * HostCpu) + ((workers - MeasuredWorkers) * WarmUpCpu);
        var onFullCpus = (cpuOfHosts + cpuOutsideHosts + coordinatorCpu) / cpus;
        return WithContention(uncontended, evenShare * computingFraction, onFullCpus, workers * threads);
    }

    /// <summary>
    /// The measured overlap is too low for threads that ran out of classes, as beside a long collection. But what a
    /// lone host did, it will do again.
    /// </summary>
    private double ThreadsOfHost(int workers)
    {
        var wasMeasuredSo = workers == 1 && profile.Workers == 1;
        return Overlap > MinThreadedOverlap && !wasMeasuredSo ? Math.Max(Overlap, profile.Threads ?? 1) : Overlap;
    }

    /// <summary>Deals the longest times first, to workers that start in waves of one for each CPU.</summary>
    private double LastWorkerEnds(double[] times, int workers, double threads)
    {
        var ends = new double[workers];
        for (var index = 0; index < workers; index++)
        {
            // Each wave keeps the CPUs busy while it starts, and while it compiles its first tests.
            var wave = index / cpus;
            ends[index] = wave * (HostCpu + WarmUpCpu);
        }

        Array.Sort(times);
        double lastEnd = 0;
        for (var dealt = 0; dealt < times.Length; dealt++)
        {
            var seconds = times[^(dealt + 1)];
            if (dealt < workers)
            {
                // A worker's first unit is its longest, and more threads do not shorten it.
                lastEnd = Math.Max(lastEnd, ends[dealt] + seconds);
            }

            var worker = dealt < workers ? dealt : Array.IndexOf(ends, ends.Min());
            ends[worker] += seconds / threads;
            lastEnd = Math.Max(lastEnd, ends[worker]);
        }

        return lastEnd;
    }

    /// <summary>A shorter run has a higher load, which slows its computing. Bisection finds where both agree.</summary>
    /// <param name="computing">The part of a worker's uncontended time that needs a CPU.</param>
    /// <param name="onFullCpus">The time that all work would take if no CPU were ever idle.</param>
    private double WithContention(double uncontended, double computing, double onFullCpus, double classesAtOnce)
    {
        const int Steps = 12;
        double SecondsAt(double load) => uncontended + ((Slowdown(classesAtOnce, load) - 1) * computing);

        var low = Math.Max(uncontended, onFullCpus);
        var high = Math.Max(low, SecondsAt(load: 1));
        for (var step = 0; step < Steps && high > low; step++)
        {
            var middle = (low + high) / 2;
            if (SecondsAt(onFullCpus / middle) > middle)
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        return high;
    }

    /// <summary>How many times longer computing takes, as estimated for a queue with several servers.</summary>
    private double Slowdown(double classesAtOnce, double load)
    {
        if (classesAtOnce <= cpus)
        {
            return 1;
        }

        var loadOfOthers = Math.Min(1, load) * (classesAtOnce - 1) / classesAtOnce;
        return Math.Min(classesAtOnce / cpus, 1 / (1 - Math.Pow(loadOfOthers, cpus)));
    }
}
