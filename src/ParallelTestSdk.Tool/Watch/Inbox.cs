using System.Collections.Concurrent;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>How other threads reach the watch's loop. They may do so until the process ends.</summary>
internal sealed class Inbox : IDisposable
{
    private readonly object gate = new();
    private readonly ConcurrentQueue<char> keys = new();
    private readonly CancellationTokenSource quitting = new();
    private bool isAwake;
    private bool isClosed;

    public CancellationToken Quitting => quitting.Token;

    public void Press(char key)
    {
        key = char.ToLowerInvariant(key);
        if (key == 'q')
        {
            Quit();
            return;
        }

        keys.Enqueue(key);
        Wake();
    }

    public bool TryTakeKey(out char key) => keys.TryDequeue(out key);

    public void Quit()
    {
        lock (quitting)
        {
            if (!isClosed)
            {
                quitting.Cancel();
            }
        }

        Wake();
    }

    public void Wake()
    {
        lock (gate)
        {
            isAwake = true;
            Monitor.Pulse(gate);
        }
    }

    /// <summary>Returns at once if <see cref="Wake"/> was called since the last time.</summary>
    public void Sleep(TimeSpan limit)
    {
        lock (gate)
        {
            if (!isAwake)
            {
                Monitor.Wait(gate, limit);
            }

            isAwake = false;
        }
    }

    public void Dispose()
    {
        lock (quitting)
        {
            isClosed = true;
            quitting.Dispose();
        }
    }
}
