using System.Runtime.InteropServices;

namespace ParallelTestSdk.Internal;

/// <summary>
/// A lock between processes: a file that is opened without sharing, which the system releases when its holder dies.
/// All our locks are built on this. The startup hook links this file.
/// </summary>
internal static class ExclusiveFile
{
    private const int WouldBlockOnLinux = 11;
    private const int WouldBlockOnMacOS = 35;
    private const int SharingViolationOnWindows = unchecked((int)0x80070020);

    /// <summary>Takes a lock whose file stays when it is released. Its folder must exist.</summary>
    /// <returns>The lock, or null while another holds it.</returns>
    public static IDisposable? TryOpen(string path) => TryOpen(path, FileMode.OpenOrCreate, FileOptions.None);

    /// <summary>Takes a lock whose file is deleted when it is released.</summary>
    /// <returns>The lock, or null while another holds it.</returns>
    public static IDisposable? TryOpenTemporary(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        try
        {
            return TryOpen(path, FileMode.OpenOrCreate, FileOptions.DeleteOnClose);
        }
        catch (UnauthorizedAccessException) when (RuntimeInformation.IsOSPlatform(OSPlatform.Windows))
        {
            // Windows denies access to a file while its last holder's deletion is pending.
            return null;
        }
    }

    /// <summary>Whether a process has the file open. Asking neither makes nor deletes it.</summary>
    public static bool IsHeld(string path)
    {
        if (!File.Exists(path))
        {
            return false;
        }

        try
        {
            using var free = TryOpen(path, FileMode.Open, FileOptions.None);
            return free is null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Its holder is deleting it just now.
            return File.Exists(path);
        }
    }

    /// <summary>Whether an error's code says that another process holds the file.</summary>
    public static bool MeansHeld(int code) =>
        code is WouldBlockOnLinux or WouldBlockOnMacOS or SharingViolationOnWindows;

    private static IDisposable? TryOpen(string path, FileMode mode, FileOptions options)
    {
        try
        {
            return ExplicitLock.IsNeeded
                ? ExplicitLock.TryTake(path, mode, temporary: options == FileOptions.DeleteOnClose)
                : new FileStream(path, mode, FileAccess.ReadWrite, FileShare.None, bufferSize: 1, options);
        }
        catch (IOException error) when (MeansHeld(error.HResult))
        {
            // Another holds it.
            return null;
        }
    }
}
