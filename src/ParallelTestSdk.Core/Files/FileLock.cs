namespace ParallelTestSdk.Core.Files;

/// <summary>A lock between processes, which the system releases when its holder dies.</summary>
internal static class FileLock
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    /// <returns>The lock, or null while another holds it.</returns>
    public static IDisposable? TryTake(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        try
        {
            return new FileStream(
                path,
                FileMode.OpenOrCreate,
                FileAccess.ReadWrite,
                FileShare.None,
                0,
                FileOptions.DeleteOnClose
            );
        }
        catch (IOException error) when (IsHeld(error))
        {
            return null;
        }
        catch (UnauthorizedAccessException) when (OperatingSystem.IsWindows())
        {
            // Windows denies access to a file whose deletion is pending.
            return null;
        }
    }

    /// <summary>Guards a read and rewrite of <paramref name="path"/>.</summary>
    public static IDisposable Guard(string path)
    {
        var lockPath = TextFile.Resolve(path) + ".lock";
        for (
            var end = Environment.TickCount64 + (long)Patience.TotalMilliseconds;
            Environment.TickCount64 < end;
            Thread.Sleep(5)
        )
        {
            if (TryTake(lockPath) is { } held)
            {
                return held;
            }
        }

        throw new IOException($"Another process has held {lockPath} for {Patience.TotalSeconds} s.");
    }

    // EWOULDBLOCK on Linux and macOS, and a sharing violation on Windows.
    private static bool IsHeld(IOException error) => error.HResult is 11 or 35 or unchecked((int)0x80070020);
}
