using System.ComponentModel;
using System.Runtime.ExceptionServices;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk;

/// <summary>
/// The base of the types with which a test waits for a background thread. A failure of that thread, passed to
/// <see cref="Fail"/> or caught by <see cref="Guard(Action)"/>, is thrown in the waiting test.
/// </summary>
public abstract class TestRendezvous : IDisposable
{
    private readonly object gate = new();
    private TaskCompletionSource<bool> nextChange = NewChangeSource();
    private ExceptionDispatchInfo? failure;
    private bool failureWasThrown;
    private bool disposed;

    private protected TestRendezvous() { }

    /// <summary>The words that follow "waiting for" in the time-out's message.</summary>
    private protected abstract string WaitingFor { get; }

    /// <summary>
    /// Makes every wait, now and later, throw <paramref name="exception"/>. Only the first failure is kept.
    /// </summary>
    /// <remarks>After <see cref="Dispose"/> no test is waiting, so this method throws the exception itself.</remarks>
    public void Fail(Exception exception)
    {
        Require.NotNull(exception, nameof(exception));
        var captured = ExceptionDispatchInfo.Capture(exception);
        ChangeState(() =>
        {
            if (disposed)
            {
                captured.Throw();
            }

            failure ??= captured;
        });
    }

    /// <summary>
    /// Runs <paramref name="action"/> on the calling thread, and passes any exception to <see cref="Fail"/>.
    /// </summary>
    public void Guard(Action action)
    {
        try
        {
            Require.Synchronous(action, nameof(action), nameof(GuardAsync));
            action();
        }
        catch (Exception error)
        {
            Fail(error);
        }
    }

    /// <summary>
    /// Makes it a compiler error to pass an asynchronous action, which would otherwise bind to <see cref="Action"/> and
    /// never be awaited. Use <see cref="GuardAsync"/>.
    /// </summary>
    [Obsolete("Nothing would await this action. Use GuardAsync.", error: true)]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public void Guard<TTask>(Func<TTask> action)
        where TTask : Task => Fail(Require.NotAwaitedError(nameof(action), nameof(GuardAsync)));

    /// <summary>Awaits <paramref name="action"/>, and passes any exception to <see cref="Fail"/>.</summary>
    public async Task GuardAsync(Func<Task> action)
    {
        try
        {
            Require.NotNull(action, nameof(action));
            await action().ConfigureAwait(false);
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
            if (!failureWasThrown)
            {
                ThrowIfFailed();
            }
        }
    }

    /// <summary>Runs <paramref name="change"/> under the lock, and wakes every wait so that it checks again.</summary>
    private protected void ChangeState(Action change)
    {
        lock (gate)
        {
            change();
            nextChange.SetResult(true);
            nextChange = NewChangeSource();
        }
    }

    /// <summary>
    /// Blocks until <paramref name="tryFinish"/> returns true. It runs under the same lock as every change.
    /// </summary>
    private protected void WaitFor(Func<bool> tryFinish, TimeSpan? timeout, CancellationToken cancellation)
    {
        var deadline = new Deadline(timeout ?? TestWait.DefaultTimeout, Clock.Real, cancellation);
        while (FinishOrGetNextChange(tryFinish, deadline) is { } change)
        {
            change.Wait((int)deadline.Remaining.TotalMilliseconds, cancellation);
        }
    }

    private protected async Task WaitForAsync(Func<bool> tryFinish, TimeSpan? timeout, CancellationToken cancellation)
    {
        var deadline = new Deadline(timeout ?? TestWait.DefaultTimeout, Clock.Real, cancellation);
        while (FinishOrGetNextChange(tryFinish, deadline) is { } change)
        {
            await deadline.WaitForAsync(change).ConfigureAwait(false);
        }
    }

    /// <returns>Null if the wait is over, or else a task that completes at the next change.</returns>
    private Task<bool>? FinishOrGetNextChange(Func<bool> tryFinish, Deadline deadline)
    {
        lock (gate)
        {
            ThrowIfFailed();
            deadline.Cancellation.ThrowIfCancellationRequested();
            if (tryFinish())
            {
                return null;
            }

            if (deadline.HasPassed)
            {
                throw new TimeoutException($"Gave up after {deadline.ElapsedText} of waiting for {WaitingFor}.");
            }

            return nextChange.Task;
        }
    }

    private void ThrowIfFailed()
    {
        if (failure is not null)
        {
            failureWasThrown = true;
            failure.Throw();
        }
    }

    // Without this option the rest of the test would run on the background thread, inside the code under test.
    private static TaskCompletionSource<bool> NewChangeSource() =>
        new(TaskCreationOptions.RunContinuationsAsynchronously);
}
