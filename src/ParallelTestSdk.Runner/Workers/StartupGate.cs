using System.Diagnostics;

namespace ParallelTestSdk.Runner.Workers;

/// <summary>
/// Holds a worker's first host back until a CPU is free for it. Starting a host is CPU-bound, so with more workers than
/// CPUs the last is ready no later if they start in waves, and the first ones run tests meanwhile.
/// </summary>
/// <param name="previous">The gate of the worker whose CPU this one takes over; null in the first wave.</param>
internal sealed class StartupGate(Worker worker, StartupGate? previous)
{
    private static readonly TimeSpan MaxStartupTime = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(20);

    /// <summary>The timestamp at which the worker was let through, or 0 before that.</summary>
    private long openedAt;
    private volatile bool released;

    public void WaitForCpu(CancellationToken cancellation)
    {
        while (previous is not null && !previous.HasFreedCpu() && !cancellation.IsCancellationRequested)
        {
            Thread.Sleep(PollInterval);
        }

        Volatile.Write(ref openedAt, Stopwatch.GetTimestamp());
    }

    /// <summary>Lets the next worker through at once, since this one has no first host to start any more.</summary>
    public void Release() => released = true;

    private bool HasFreedCpu()
    {
        if (released)
        {
            return true;
        }

        var opened = Volatile.Read(ref openedAt);
        if (opened == 0)
        {
            return false;
        }

        return Stopwatch.GetElapsedTime(opened) > MaxStartupTime
            || worker.Host?.FollowJournal().Read().IsPastStart == true;
    }
}
