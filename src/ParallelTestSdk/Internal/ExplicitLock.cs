using System.Runtime.InteropServices;

namespace ParallelTestSdk.Internal;

/// <summary>
/// The lock that .NET on Unix takes on a file that is opened without sharing, for a process in which the user has told
/// it not to. It is the same kind of lock, so it also holds against other processes. The startup hook links this file.
/// </summary>
internal sealed class ExplicitLock : IDisposable
{
    private const int Exclusive = 2;
    private const int WithoutWaiting = 4;
    private const int Unlock = 8;
    private const int MaxMarkBytes = 1 << 16;

    private readonly FileStream file;
    private bool deletesFile;
    private bool isReleased;

    private ExplicitLock(FileStream file) => this.file = file;

    public static bool IsNeeded { get; } = !RuntimeInformation.IsOSPlatform(OSPlatform.Windows) && IsLockingDisabled();

    /// <param name="path">The file, in a folder that exists.</param>
    /// <param name="mode">Whether a missing file is made.</param>
    /// <param name="temporary">The file is deleted when the lock is released.</param>
    /// <returns>The lock, or null while another holds it.</returns>
    public static IDisposable? TryTake(string path, FileMode mode, bool temporary)
    {
        var file = new FileStream(path, mode, FileAccess.ReadWrite, FileShare.ReadWrite, bufferSize: 1);
        var taken = new ExplicitLock(file);
        var isHeld = false;
        try
        {
            isHeld = taken.TryLock() && (!temporary || taken.IsStillAtItsPath());
            taken.deletesFile = isHeld && temporary;
            return isHeld ? taken : null;
        }
        finally
        {
            if (!isHeld)
            {
                taken.Dispose();
            }
        }
    }

    public void Dispose()
    {
        if (isReleased)
        {
            return;
        }

        isReleased = true;
        using (file)
        {
            if (deletesFile)
            {
                _ = unlink(System.Text.Encoding.UTF8.GetBytes(file.Name + '\0'));
            }

            // A child that is just being started has a copy of the descriptor, which would keep the lock.
            _ = flock(Descriptor, Unlock);
        }
    }

    private int Descriptor => file.SafeFileHandle.DangerousGetHandle().ToInt32();

    private static bool IsLockingDisabled()
    {
        var variable = Environment.GetEnvironmentVariable("DOTNET_SYSTEM_IO_DISABLEFILELOCKING");
        return variable == "1"
            || string.Equals(variable, "true", StringComparison.OrdinalIgnoreCase)
            || (AppContext.TryGetSwitch("System.IO.DisableFileLocking", out var isDisabled) && isDisabled);
    }

    /// <summary>As in .NET, a file system that has no locks lets everyone in.</summary>
    private bool TryLock() =>
        flock(Descriptor, Exclusive | WithoutWaiting) == 0 || !ExclusiveFile.MeansHeld(Marshal.GetLastWin32Error());

    /// <summary>
    /// The last holder may have deleted the file between our opening and locking it. .NET cannot compare two files'
    /// identities, so ours is marked with a random length.
    /// </summary>
    private bool IsStillAtItsPath()
    {
        var mark = new Random(Guid.NewGuid().GetHashCode()).Next(1, MaxMarkBytes);
        file.SetLength(mark);
        return new FileInfo(file.Name) is { Exists: true } atPath && atPath.Length == mark;
    }

    [DllImport("libc", SetLastError = true)]
    private static extern int flock(int descriptor, int operation);

    /// <summary>Unlike <c>File.Delete</c>, it does not throw if the file's folder has gone.</summary>
    [DllImport("libc")]
    private static extern int unlink(byte[] path);
}
