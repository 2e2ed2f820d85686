using System.ComponentModel;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk;

/// <summary>Run-once actions and locks that hold across the processes of one run on one machine.</summary>
public static class AcrossWorkers
{
    private static readonly TimeSpan DefaultTimeout = TimeSpan.FromMinutes(10);

    /// <summary>Runs an action once for the whole run. The first caller runs it, and the others wait for its outcome.</summary>
    /// <param name="name">Callers of the same name share one action. Letter case counts.</param>
    /// <param name="action">What to run. A string that it returns goes to every caller.</param>
    /// <param name="timeout">How long to wait for another caller's action; 10 minutes by default.</param>
    /// <param name="cancellationToken">Ends this caller's wait, not the action.</param>
    /// <exception cref="RunOnceException">The action threw, here or elsewhere, or its process died.</exception>
    /// <exception cref="TimeoutException">Another caller is still running the action.</exception>
    public static string RunOnce(
        string name,
        Func<string> action,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => Named(name, timeout, cancellationToken).Run(Require.NotNull(action, nameof(action)));

    /// <inheritdoc cref="RunOnce(string, Func{string}, TimeSpan?, CancellationToken)"/>
    public static void RunOnce(
        string name,
        Action action,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    )
    {
        Require.Synchronous(action, nameof(action), nameof(RunOnceAsync));
        Named(name, timeout, cancellationToken)
            .Run(() =>
            {
                action();
                return null;
            });
    }

    /// <summary>Turns an asynchronous action, which would bind to <see cref="Action"/> and not be awaited, into a compiler error.</summary>
    [Obsolete("Nothing would await this action. Use RunOnceAsync.", error: true)]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static void RunOnce<TTask>(
        string name,
        Func<TTask> action,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    )
        where TTask : Task => throw Require.NotAwaited(nameof(action), nameof(RunOnceAsync));

    /// <inheritdoc cref="RunOnce(string, Func{string}, TimeSpan?, CancellationToken)"/>
    public static Task<string> RunOnceAsync(
        string name,
        Func<Task<string>> action,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => Named(name, timeout, cancellationToken).RunAsync(Require.NotNull(action, nameof(action)));

    /// <inheritdoc cref="RunOnce(string, Func{string}, TimeSpan?, CancellationToken)"/>
    public static Task RunOnceAsync(
        string name,
        Func<Task> action,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    )
    {
        Require.NotNull(action, nameof(action));
        return Named(name, timeout, cancellationToken)
            .RunAsync(async () =>
            {
                await action().ConfigureAwait(false);
                return "";
            });
    }

    /// <summary>Takes a lock that binds all threads and workers of this run. It is not re-entrant.</summary>
    /// <param name="name">Callers of the same name share one lock. Letter case counts.</param>
    /// <param name="timeout">How long to wait for it; 10 minutes by default.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <returns>The lock. Disposing it, on any thread, releases it; so does the end of the process.</returns>
    /// <exception cref="TimeoutException">The lock is still held.</exception>
    public static IDisposable Lock(
        string name,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => LockFile.Take(LockPath(name), $"the lock '{name}'", Within(timeout, cancellationToken));

    /// <inheritdoc cref="Lock"/>
    public static Task<IDisposable> LockAsync(
        string name,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => LockFile.TakeAsync(LockPath(name), $"the lock '{name}'", Within(timeout, cancellationToken));

    private static string LockPath(string name) =>
        Path.Combine(WorkerIdentity.Current.LockFolder, Folders.FileName(Require.Name(name)));

    private static Once Named(string name, TimeSpan? timeout, CancellationToken cancellation) =>
        new(WorkerIdentity.Current, name, Within(timeout, cancellation));

    private static Deadline Within(TimeSpan? timeout, CancellationToken cancellation) =>
        new(timeout ?? DefaultTimeout, Clock.Real, cancellation);
}
