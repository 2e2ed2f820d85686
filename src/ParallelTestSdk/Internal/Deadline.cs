using System.Globalization;

namespace ParallelTestSdk.Internal;

/// <summary>The time that one wait has, and the pauses between its looks.</summary>
internal sealed class Deadline(TimeSpan timeout, Clock clock, CancellationToken cancellation)
{
    private const int LongestPauseMilliseconds = 50;

    private readonly TimeSpan limit = Timeouts.Checked(timeout);
    private readonly TimeSpan start = clock.Now;
    private int pauseMilliseconds = 1;

    public CancellationToken Cancellation => cancellation;

    public bool HasPassed => Remaining == TimeSpan.Zero;

    /// <summary>Rounded up, since timers take less than a millisecond for no time at all.</summary>
    public TimeSpan Remaining =>
        TimeSpan.FromMilliseconds(Math.Max(0, Math.Ceiling((limit - (clock.Now - start)).TotalMilliseconds)));

    public string Elapsed => (clock.Now - start).TotalSeconds.ToString("0.0##", CultureInfo.InvariantCulture) + " s";

    public void Pause() => clock.Sleep(NextPause(), cancellation);

    public Task PauseAsync() => clock.Delay(NextPause(), cancellation);

    /// <summary>Whether <paramref name="task"/> ends by the deadline, or within <paramref name="atLeast"/> if that is later.</summary>
    public async Task<bool> EndsInTime(Task task, TimeSpan atLeast = default)
    {
        if (task.IsCompleted)
        {
            return true;
        }

        using var timer = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var remaining = Remaining;
        await Task.WhenAny(task, clock.Delay(remaining > atLeast ? remaining : atLeast, timer.Token))
            .ConfigureAwait(false);
        timer.Cancel();
        cancellation.ThrowIfCancellationRequested();
        return task.IsCompleted;
    }

    private TimeSpan NextPause()
    {
        var pause = TimeSpan.FromMilliseconds(Math.Min(pauseMilliseconds, Remaining.TotalMilliseconds));
        pauseMilliseconds = Math.Min(pauseMilliseconds * 2, LongestPauseMilliseconds);
        return pause;
    }
}
