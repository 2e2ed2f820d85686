using ParallelTestSdk.Core.Dispatch;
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

    /// <summary>Discovery runs the user's data sources, and a plain run's timer would catch one that hangs.</summary>
    public T WhileDiscovering<T>(Func<T> discover)
    {
        NoteProgress(hostsAdded: 1);
        try
        {
            return discover();
        }
        finally
        {
            NoteProgress(hostsAdded: -1);
        }
    }

    public void On(RunEvent happened)
    {
        switch (happened)
        {
            case BatchStarted:
                NoteProgress(hostsAdded: 1);
                break;
            case BatchFinished:
                NoteProgress(hostsAdded: -1);
                break;
            case AttemptFailed:
                // MTP is given only final results.
                NoteProgress(hostsAdded: 0);
                break;
        }
    }

    public void Dispose() => timer?.Dispose();

    private void NoteProgress(int hostsAdded)
    {
        lock (gate)
        {
            workingHosts += hostsAdded;
            hasProgressed = true;
        }
    }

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
