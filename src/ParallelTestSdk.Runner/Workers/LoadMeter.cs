using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Runner.Workers;

/// <summary>Measures how busy the CPUs are while tests run, and how much memory a host takes.</summary>
internal sealed class LoadMeter(LiveJournals journals)
{
    /// <summary>A host's use of the CPUs is averaged over this many of its last samples.</summary>
    private const int RecentSamples = 3;

    private MachineCpu? lastReading;
    private long peakHostBytes;

    /// <summary>
    /// The load is the larger of two. The machine's includes a database server. That of the hosts knows a container's
    /// limit, and is there on every system.
    /// </summary>
    public RunLoad Measure()
    {
        double cpusOfHosts = 0;
        foreach (var (_, journal) in journals.Read())
        {
            cpusOfHosts += CpusUsedBy(journal);
            peakHostBytes = Math.Max(peakHostBytes, journal.Usage.LastOrDefault().Bytes);
        }

        var reading = MachineCpu.Read();
        var machineLoad = MachineCpu.LoadBetween(lastReading, reading) ?? 0;
        lastReading = reading;
        return new RunLoad(Math.Max(machineLoad, cpusOfHosts / Environment.ProcessorCount), peakHostBytes);
    }

    /// <summary>A host that has too few samples to tell is still starting, which takes a whole CPU.</summary>
    public static double CpusUsedBy(HostJournal journal)
    {
        if (journal.Usage.Count < RecentSamples)
        {
            return 1;
        }

        var first = journal.Usage[^RecentSamples];
        var last = journal.Usage[^1];
        return (last.CpuSeconds - first.CpuSeconds) / (last.At - first.At);
    }
}
