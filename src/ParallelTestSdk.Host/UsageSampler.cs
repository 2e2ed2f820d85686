using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Host;

/// <summary>Writes a host's CPU time and memory to its journal five times a second, until it is disposed.</summary>
internal sealed class UsageSampler : IDisposable
{
    private const int ThreadStackBytes = 256 * 1024;

    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(200);

    private readonly ManualResetEventSlim disposed = new();
    private readonly JournalWriter journal;
    private readonly XunitChildren? children;
    private double cpuSeconds;

    public UsageSampler(JournalWriter journal, XunitChildren? children = null)
    {
        this.journal = journal;
        this.children = children;

        // The sampler has its own thread, because tests may starve the thread pool.
        var thread = new Thread(SampleUntilDisposed, ThreadStackBytes)
        {
            IsBackground = true,
            Name = "ParallelTestSdk usage",
        };
        thread.Start();
    }

    public void Dispose()
    {
        disposed.Set();
        Try(Sample);
    }

    /// <summary>An exception would end the user's process, or fail its run, for want of a measurement.</summary>
    private static void Try(Action measure)
    {
        try
        {
            measure();
        }
        catch (Exception error)
        {
            DiagnosticLog.Swallowed(error);
        }
    }

    private void SampleUntilDisposed()
    {
        do
        {
            Try(() => children?.Poll());
            Try(Sample);
        } while (!disposed.Wait(Interval));
    }

    private void Sample()
    {
        var usage = ResourceUsage.OfThisProcess();
        if (children is not null)
        {
            usage += children.Usage;
        }

        // A child that has ended is not counted until it is reaped, and the CPU time must not go down meanwhile.
        cpuSeconds = Math.Max(cpuSeconds, usage.CpuSeconds);
        journal.Usage(cpuSeconds, usage.MemoryBytes);
    }
}
