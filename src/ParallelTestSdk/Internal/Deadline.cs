using System.Globalization;

namespace ParallelTestSdk.Internal;

/// <summary>The time limit of one wait, and the pauses between its attempts, which double up to a maximum.</summary>
internal sealed class Deadline(TimeSpan timeout, Clock clock, CancellationToken cancellation)
{
    private const int MaxPauseMilliseconds = 50;

    private readonly TimeSpan limit = Timeouts.Validate(timeout);
    private readonly TimeSpan start = clock.Now;
    private int pauseMilliseconds = 1;

    public CancellationToken Cancellation => cancellation;

    public bool HasPassed => Remaining == TimeSpan.Zero;

    /// <summary>Rounded up to whole milliseconds, because timers treat less than one as zero.</summary>
    public TimeSpan Remaining
    {
        get
        {
            var exact = limit - (clock.Now - start);
            var milliseconds = Math.Ceiling(exact.TotalMilliseconds);
            return TimeSpan.FromMilliseconds(Math.Max(0, milliseconds));
        }
    }

    /// <summary>The time since the wait began, as text for a message: "1.5 s".</summary>
    public string ElapsedText =>
        (clock.Now - start).TotalSeconds.ToString("0.0##", CultureInfo.InvariantCulture) + " s";

    public void Pause() => clock.Sleep(NextPause(), cancellation);

    public Task PauseAsync() => clock.Delay(NextPause(), cancellation);

    /// <summary>
    /// Waits for <paramref name="task"/> until the deadline, or for <paramref name="minWait"/> if that is longer.
    /// </summary>
    /// <returns>Whether the task has ended.</returns>
    public async Task<bool> WaitForAsync(Task task, TimeSpan minWait = default)
    {
        if (task.IsCompleted)
        {
            return true;
        }

        using var timerCancellation = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var remaining = Remaining;
        var wait = remaining > minWait ? remaining : minWait;
        var timer = clock.Delay(wait, timerCancellation.Token);
        await Task.WhenAny(task, timer).ConfigureAwait(false);
        timerCancellation.Cancel();
        cancellation.ThrowIfCancellationRequested();
        return task.IsCompleted;
    }

    private TimeSpan NextPause()
    {
        var pause = TimeSpan.FromMilliseconds(Math.Min(pauseMilliseconds, Remaining.TotalMilliseconds));
        pauseMilliseconds = Math.Min(pauseMilliseconds * 2, MaxPauseMilliseconds);
        return pause;
    }
}
