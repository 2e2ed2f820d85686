using System.ComponentModel;
using System.Runtime.ExceptionServices;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk;

/// <summary>Where a test meets a background thread. An exception of that thread is thrown in the test that waits.</summary>
public abstract class TestRendezvous : IDisposable
{
    private readonly object gate = new();
    private TaskCompletionSource<bool> changed = NewChange();
    private ExceptionDispatchInfo? failure;
    private bool reported;
    private bool disposed;

    private protected TestRendezvous() { }

    /// <summary>Completes "waiting for" in the time-out's message.</summary>
    private protected abstract string Awaited { get; }

    /// <summary>Makes every wait, now and later, throw <paramref name="exception"/>. The first failure is kept.</summary>
    /// <remarks>After <see cref="Dispose"/> no test is left to tell, so the exception is thrown here.</remarks>
    public void Fail(Exception exception)
    {
        var captured = ExceptionDispatchInfo.Capture(Require.NotNull(exception, nameof(exception)));
        Change(() =>
        {
            if (disposed)
            {
                captured.Throw();
            }

            failure ??= captured;
        });
    }

    /// <summary>Runs <paramref name="action"/> on the calling thread, and hands what it throws to <see cref="Fail"/>.</summary>
    public void Guard(Action action)
    {
        try
        {
            Require.Synchronous(action, nameof(action), nameof(GuardAsync))();
        }
        catch (Exception error)
        {
            Fail(error);
        }
    }

    /// <summary>Turns an asynchronous action, which would bind to <see cref="Action"/> and not be awaited, into a compiler error.</summary>
    [Obsolete("Nothing would await this action. Use GuardAsync.", error: true)]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public void Guard<TTask>(Func<TTask> action)
        where TTask : Task => Fail(Require.NotAwaited(nameof(action), nameof(GuardAsync)));

    /// <summary>Awaits <paramref name="action"/>, and hands what it throws to <see cref="Fail"/>.</summary>
    public async Task GuardAsync(Func<Task> action)
    {
        try
        {
            await Require.NotNull(action, nameof(action))().ConfigureAwait(false);
        }
        catch (Exception error)
        {
            Fail(error);
        }
    }

    /// <summary>Throws a failure that no wait has thrown, such as one that came after the last wait.</summary>
    public void Dispose()
    {
        GC.SuppressFinalize(this);
        lock (gate)
        {
            disposed = true;
            if (!reported)
            {
                ThrowIfFailed();
            }
        }
    }

    private protected void Change(Action change)
    {
        lock (gate)
        {
            change();
            changed.SetResult(true);
            changed = NewChange();
        }
    }

    /// <summary>Blocks until <paramref name="take"/>, which runs under the same lock as every change, gives true.</summary>
    private protected void WaitFor(Func<bool> take, TimeSpan? timeout, CancellationToken cancellation)
    {
        var deadline = new Deadline(timeout ?? TestWait.DefaultTimeout, Clock.Real, cancellation);
        while (NextChange(take, deadline) is { } change)
        {
            change.Wait((int)deadline.Remaining.TotalMilliseconds, cancellation);
        }
    }

    private protected async Task WaitForAsync(Func<bool> take, TimeSpan? timeout, CancellationToken cancellation)
    {
        var deadline = new Deadline(timeout ?? TestWait.DefaultTimeout, Clock.Real, cancellation);
        while (NextChange(take, deadline) is { } change)
        {
            await deadline.EndsInTime(change).ConfigureAwait(false);
        }
    }

    /// <returns>Null when the wait is over.</returns>
    private Task<bool>? NextChange(Func<bool> take, Deadline deadline)
    {
        lock (gate)
        {
            ThrowIfFailed();
            deadline.Cancellation.ThrowIfCancellationRequested();
            if (take())
            {
                return null;
            }

            return deadline.HasPassed
                ? throw new TimeoutException($"Gave up after {deadline.Elapsed} of waiting for {Awaited}.")
                : changed.Task;
        }
    }

    private void ThrowIfFailed()
    {
        reported = failure is not null;
        failure?.Throw();
    }

    // The rest of the test must not run on the background thread, inside the code under test.
    private static TaskCompletionSource<bool> NewChange() => new(TaskCreationOptions.RunContinuationsAsynchronously);
}
