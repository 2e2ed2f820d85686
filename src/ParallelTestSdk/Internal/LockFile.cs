namespace ParallelTestSdk.Internal;

/// <summary>
/// A lock between processes and threads, which the system releases when its holder dies. Unlike a mutex it belongs
/// to no thread, so it can be held across an await. The file stays, since deleting it would race with the next holder.
/// </summary>
internal static class LockFile
{
    /// <param name="path">The file, in a folder that exists.</param>
    /// <param name="what">Completes "waiting for" in the time-out's message.</param>
    /// <param name="deadline">When to give up.</param>
    public static IDisposable Take(string path, string what, Deadline deadline)
    {
        for (; ; deadline.Pause())
        {
            if (Look(path, what, deadline) is { } held)
            {
                return held;
            }
        }
    }

    /// <inheritdoc cref="Take"/>
    public static async Task<IDisposable> TakeAsync(string path, string what, Deadline deadline)
    {
        for (; ; await deadline.PauseAsync().ConfigureAwait(false))
        {
            if (Look(path, what, deadline) is { } held)
            {
                return held;
            }
        }
    }

    /// <returns>The lock, or null while another holds it.</returns>
    public static IDisposable? TryTake(string path)
    {
        if (TryOpen(path) is not { } held)
        {
            return null;
        }

        // Where files cannot be locked, .NET on Unix opens them without a lock and without a word.
        using var second = TryOpen(path);
        if (second is null)
        {
            return held;
        }

        held.Dispose();
        throw new NotSupportedException(
            $"{path} cannot be locked. Its file system has no locks, or DOTNET_SYSTEM_IO_DISABLEFILELOCKING is set."
        );
    }

    private static IDisposable? Look(string path, string what, Deadline deadline)
    {
        deadline.Cancellation.ThrowIfCancellationRequested();
        return TryTake(path)
            ?? (
                deadline.HasPassed
                    ? throw new TimeoutException($"Gave up after {deadline.Elapsed} of waiting for {what}.")
                    : null
            );
    }

    private static FileStream? TryOpen(string path)
    {
        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 1);
        }
        catch (IOException error) when (error.HResult is 11 or 35 or unchecked((int)0x80070020))
        {
            // EWOULDBLOCK on Linux and macOS, and a sharing violation on Windows.
            return null;
        }
    }
}
