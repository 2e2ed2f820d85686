using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Core.SingleHost;

/// <summary>Reads a host's files while its tests run, so that little is left for the end of the run.</summary>
internal sealed class ReadAhead
{
    public static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(250);

    private readonly object gate = new();
    private readonly Action readNew;
    private readonly ITimer timer;
    private bool isStopped;

    /// <param name="readNew">Reads what has come since its last call. Once it throws, it is not called again.</param>
    public ReadAhead(Action readNew, TimeProvider time)
    {
        this.readNew = readNew;
        lock (gate)
        {
            timer = time.CreateTimer(_ => Read(), state: null, Interval, Timeout.InfiniteTimeSpan);
        }
    }

    /// <summary>Waits for a read that has begun, after which the readers are the caller's alone.</summary>
    public void Stop()
    {
        lock (gate)
        {
            isStopped = true;
            timer.Dispose();
        }
    }

    private void Read()
    {
        lock (gate)
        {
            if (isStopped)
            {
                return;
            }

            try
            {
                readNew();
                timer.Change(Interval, Timeout.InfiniteTimeSpan);
            }
            catch (Exception error)
            {
                // On a timer's thread it would end the process. The last read meets the same fault, if that lasts.
                DiagnosticLog.Swallowed(error);
            }
        }
    }
}
