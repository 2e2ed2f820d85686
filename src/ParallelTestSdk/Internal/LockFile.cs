namespace ParallelTestSdk.Internal;

/// <summary>
/// The test library's lock between processes and threads. Unlike a mutex it belongs to no thread, so it can be held
/// across an await. Its file stays, since deleting it would race with the next holder.
/// </summary>
internal static class LockFile
{
    /// <param name="path">The file, in a folder that exists.</param>
    /// <param name="what">Completes "waiting for" in the time-out's message.</param>
    /// <param name="deadline">When to give up.</param>
    public static IDisposable Take(string path, string what, Deadline deadline)
    {
        while (true)
        {
            if (TryTakeInTime(path, what, deadline) is { } held)
            {
                return held;
            }

            deadline.Pause();
        }
    }

    /// <inheritdoc cref="Take"/>
    public static async Task<IDisposable> TakeAsync(string path, string what, Deadline deadline)
    {
        while (true)
        {
            if (TryTakeInTime(path, what, deadline) is { } held)
            {
                return held;
            }

            await deadline.PauseAsync().ConfigureAwait(false);
        }
    }

    /// <returns>The lock, or null while another holds it.</returns>
    public static IDisposable? TryTake(string path)
    {
        if (ExclusiveFile.TryOpen(path) is not { } held)
        {
            return null;
        }

        // Where files cannot be locked, .NET on Unix silently opens them without a lock. A second open shows that.
        using var second = ExclusiveFile.TryOpen(path);
        if (second is null)
        {
            return held;
        }

        held.Dispose();
        throw new NotSupportedException($"{path} cannot be locked. Its file system has no locks.");
    }

    private static IDisposable? TryTakeInTime(string path, string what, Deadline deadline)
    {
        deadline.Cancellation.ThrowIfCancellationRequested();
        var held = TryTake(path);
        if (held is null && deadline.HasPassed)
        {
            throw new TimeoutException($"Gave up after {deadline.ElapsedText} of waiting for {what}.");
        }

        return held;
    }
}
