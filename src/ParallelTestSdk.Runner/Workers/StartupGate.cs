using System.Diagnostics;

namespace ParallelTestSdk.Runner.Workers;

/// <summary>
/// A worker's turn to start its first host. Starting is computing, so with more workers than CPUs the last is ready
/// no later if they start in waves, and the first are testing meanwhile.
/// </summary>
/// <param name="ahead">The turn of the worker whose CPU this one takes over; null in the first wave.</param>
internal sealed class StartupGate(Worker worker, StartupGate? ahead)
{
    private static readonly TimeSpan LongestStart = TimeSpan.FromSeconds(2);
    private const int PollMilliseconds = 20;

    private long since;
    private volatile bool ended;

    private bool IsOver =>
        ended
        || (
            Volatile.Read(ref since) is > 0 and var start
            && (
                Stopwatch.GetElapsedTime(start) > LongestStart
                || worker.Host?.FollowJournal().Read().IsPastStart == true
            )
        );

    public void Await(CancellationToken cancellation)
    {
        while (ahead is { IsOver: false } && !cancellation.IsCancellationRequested)
        {
            Thread.Sleep(PollMilliseconds);
        }

        Volatile.Write(ref since, Stopwatch.GetTimestamp());
    }

    public void End() => ended = true;
}
