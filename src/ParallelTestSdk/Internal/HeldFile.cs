using System.Diagnostics;
using System.Runtime.InteropServices;

namespace ParallelTestSdk.Internal;

/// <summary>
/// Retries a file operation while another process holds the file. On Windows an open file cannot be replaced, removed
/// or sometimes even opened, and readers, indexers and virus scanners all keep files open for a moment.
/// </summary>
internal static class HeldFile
{
    private const int SharingViolation = unchecked((int)0x80070020);
    private const int LockViolation = unchecked((int)0x80070021);
    private const int PauseMilliseconds = 20;

    private static readonly TimeSpan DefaultTimeout = TimeSpan.FromSeconds(5);

    public static void Retry(Action operation) =>
        Retry(() =>
        {
            operation();
            return true;
        });

    public static T Retry<T>(Func<T> operation) =>
        RuntimeInformation.IsOSPlatform(OSPlatform.Windows) ? Retry(operation, DefaultTimeout) : operation();

    public static T Retry<T>(Func<T> operation, TimeSpan timeout)
    {
        var clock = Stopwatch.StartNew();
        while (true)
        {
            try
            {
                return operation();
            }
            catch (Exception error) when (MayBeHeld(error) && clock.Elapsed < timeout)
            {
                // This is the normal signal of a held file. If the hold outlasts the time-out, the caller gets it.
            }

            Thread.Sleep(PauseMilliseconds);
        }
    }

    /// <summary>
    /// Windows also reports "access denied" when an open file is to be replaced, or a file's deletion is pending.
    /// </summary>
    private static bool MayBeHeld(Exception error) =>
        error is UnauthorizedAccessException or IOException { HResult: SharingViolation or LockViolation };
}
