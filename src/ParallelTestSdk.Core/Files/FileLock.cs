using System.Diagnostics;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk.Core.Files;

/// <summary>Keeps processes from rewriting one file at the same time.</summary>
internal static class FileLock
{
    private static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(5);

    /// <summary>Waits for a lock beside <paramref name="path"/>, which is held until it is disposed.</summary>
    public static IDisposable Guard(string path)
    {
        var lockPath = TextFile.Resolve(path) + ".lock";
        var clock = Stopwatch.StartNew();
        while (clock.Elapsed < MaxWait)
        {
            if (ExclusiveFile.TryOpenTemporary(lockPath) is { } held)
            {
                return held;
            }

            Thread.Sleep(PollInterval);
        }

        throw new IOException($"Another process has held {lockPath} for {MaxWait.TotalSeconds} s.");
    }
}
