using System.ComponentModel;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk;

/// <summary>Run-once actions and locks that are shared by all the processes of one run on one machine.</summary>
public static class AcrossWorkers
{
    private static readonly TimeSpan DefaultTimeout = TimeSpan.FromMinutes(10);

    /// <summary>
    /// Runs an action once for the whole run. The first caller runs it, and the others wait for its outcome.
    /// </summary>
    /// <param name="name">Callers that pass the same name share one action. It is case-sensitive.</param>
    /// <param name="action">What to run. If it returns a string, every caller gets that string.</param>
    /// <param name="timeout">How long to wait for another caller's action; 10 minutes by default.</param>
    /// <param name="cancellationToken">Cancels this caller's wait, but not the action.</param>
    /// <exception cref="RunOnceException">The action threw, in any worker, or its process died.</exception>
    /// <exception cref="TimeoutException">Another caller is still running the action.</exception>
    public static string RunOnce(
        string name,
        Func<string> action,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => ActionNamed(name, timeout, cancellationToken).Run(Require.NotNull(action, nameof(action)));

    /// <inheritdoc cref="RunOnce(string, Func{string}, TimeSpan?, CancellationToken)"/>
    public static void RunOnce(
        string name,
        Action action,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    )
    {
        Require.Synchronous(action, nameof(action), nameof(RunOnceAsync));
        ActionNamed(name, timeout, cancellationToken)
            .Run(() =>
            {
                action();
                return null;
            });
    }

    /// <summary>
    /// Makes it a compiler error to pass an asynchronous action, which would otherwise bind to <see cref="Action"/> and
    /// never be awaited. Use <c>RunOnceAsync</c>.
    /// </summary>
    [Obsolete("Nothing would await this action. Use RunOnceAsync.", error: true)]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static void RunOnce<TTask>(
        string name,
        Func<TTask> action,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    )
        where TTask : Task => throw Require.NotAwaitedError(nameof(action), nameof(RunOnceAsync));

    /// <inheritdoc cref="RunOnce(string, Func{string}, TimeSpan?, CancellationToken)"/>
    public static Task<string> RunOnceAsync(
        string name,
        Func<Task<string>> action,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => ActionNamed(name, timeout, cancellationToken).RunAsync(Require.NotNull(action, nameof(action)));

    /// <inheritdoc cref="RunOnce(string, Func{string}, TimeSpan?, CancellationToken)"/>
    public static Task RunOnceAsync(
        string name,
        Func<Task> action,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    )
    {
        Require.NotNull(action, nameof(action));
        return ActionNamed(name, timeout, cancellationToken)
            .RunAsync(async () =>
            {
                await action().ConfigureAwait(false);
                return "";
            });
    }

    /// <summary>Takes a lock that is shared by all threads and workers of this run. It is not re-entrant.</summary>
    /// <param name="name">Callers that pass the same name share one lock. It is case-sensitive.</param>
    /// <param name="timeout">How long to wait for it; 10 minutes by default.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <returns>The lock. It is released when it is disposed, on any thread, or when the process ends.</returns>
    /// <exception cref="TimeoutException">The lock is still held.</exception>
    public static IDisposable Lock(
        string name,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => LockFile.Take(LockPath(name), $"the lock '{name}'", NewDeadline(timeout, cancellationToken));

    /// <inheritdoc cref="Lock"/>
    public static Task<IDisposable> LockAsync(
        string name,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => LockFile.TakeAsync(LockPath(name), $"the lock '{name}'", NewDeadline(timeout, cancellationToken));

    private static string LockPath(string name) =>
        Path.Combine(WorkerIdentity.Current.LockFolder, Folders.HashedFileName(Require.Name(name)));

    private static RunOnceAction ActionNamed(string name, TimeSpan? timeout, CancellationToken cancellation) =>
        new(WorkerIdentity.Current, name, NewDeadline(timeout, cancellation));

    private static Deadline NewDeadline(TimeSpan? timeout, CancellationToken cancellation) =>
        new(timeout ?? DefaultTimeout, Clock.Real, cancellation);
}
