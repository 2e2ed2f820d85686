using System.Diagnostics;
using System.Runtime.InteropServices;

namespace ParallelTestSdk.Internal;

/// <summary>
/// On Windows a file cannot be replaced, removed or sometimes even opened while another process has it open, as a reader,
/// an indexer or a virus scanner does for a moment. These calls wait that out.
/// </summary>
internal static class HeldFile
{
    private const int SharingViolation = unchecked((int)0x80070020);
    private const int LockViolation = unchecked((int)0x80070021);
    private const int PauseMilliseconds = 20;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    public static void Retry(Action use) =>
        Retry(() =>
        {
            use();
            return true;
        });

    public static T Retry<T>(Func<T> use) =>
        RuntimeInformation.IsOSPlatform(OSPlatform.Windows) ? Retry(use, Patience) : use();

    public static T Retry<T>(Func<T> use, TimeSpan patience)
    {
        for (var clock = Stopwatch.StartNew(); ; Thread.Sleep(PauseMilliseconds))
        {
            try
            {
                return use();
            }
            catch (Exception error) when (MayBeHeld(error) && clock.Elapsed < patience)
            {
                // Try again.
            }
        }
    }

    /// <summary>Windows denies access to an open file that is to be replaced, and to one whose deletion is pending.</summary>
    private static bool MayBeHeld(Exception error) =>
        error is UnauthorizedAccessException or IOException { HResult: SharingViolation or LockViolation };
}
