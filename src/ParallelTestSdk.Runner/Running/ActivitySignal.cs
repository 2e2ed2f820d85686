using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Runner.Running;

/// <summary>
/// Keeps <c>--blame-hang</c> and <c>--hangdump</c> from taking our own work for a hang. Their timers see only tests, so
/// this signals for as long as no host is listing or running any: during hooks, delays, and waits for a worker's number
/// or the queue. While a host has work, only the run's progress is signalled, so a test that hangs is still caught.
/// </summary>
internal sealed class ActivitySignal : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(100);

    private readonly object gate = new();
    private readonly string path;
    private readonly ITimer? timer;
    private int workingHosts;
    private bool hasProgressed;

    public ActivitySignal(RunFolder folder, TimeProvider time)
    {
        path = folder.Activity;
        if (File.Exists(path))
        {
            timer = time.CreateTimer(_ => Tick(), state: null, TimeSpan.Zero, Interval);
        }
    }

    public bool IsWatched => timer is not null;

    public T WhileHostWorks<T>(Func<T> work)
    {
        NoteProgress(hostsAdded: 1);
        try
        {
            return work();
        }
        finally
        {
            NoteProgress(hostsAdded: -1);
        }
    }

    public void NoteProgress(int hostsAdded = 0)
    {
        lock (gate)
        {
            workingHosts += hostsAdded;
            hasProgressed = true;
        }
    }

    public void Dispose() => timer?.Dispose();

    private void Tick()
    {
        lock (gate)
        {
            if (workingHosts == 0 || hasProgressed)
            {
                hasProgressed = false;
                Signal();
            }
        }
    }

    private void Signal()
    {
        try
        {
            using var file = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite);
            file.WriteByte(0);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The next tick tries again.
            DiagnosticLog.Swallowed(error);
        }
    }
}
