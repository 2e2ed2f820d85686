using System.Runtime.InteropServices;

namespace ParallelTestSdk.Observer;

/// <summary>Asks the system which files this process has open. On macOS the list is empty.</summary>
internal static class OpenFiles
{
    private static readonly string[] SystemFolders = ["/dev/", "/proc/", "/sys/", "/memfd:"];

    public static IEnumerable<string> List()
    {
        if (OperatingSystem.IsWindows())
        {
            return OnWindows();
        }

        return OperatingSystem.IsLinux() ? OnLinux() : [];
    }

    private static IEnumerable<string> OnLinux()
    {
        const string Deleted = " (deleted)";
        foreach (var descriptor in Directory.GetFiles("/proc/self/fd"))
        {
            var path = new FileInfo(descriptor).LinkTarget;
            if (path is ['/', ..] && !SystemFolders.Any(folder => path.StartsWith(folder, StringComparison.Ordinal)))
            {
                yield return path.EndsWith(Deleted, StringComparison.Ordinal) ? path[..^Deleted.Length] : path;
            }
        }
    }

    /// <summary>Windows has no documented list of handles, but they are small multiples of four.</summary>
    private static IEnumerable<string> OnWindows()
    {
        const int HandleStep = 4;
        const int HandlesTried = 2048;
        const int DiskFile = 1;
        const string LongPathPrefix = @"\\?\";
        var buffer = new char[1024];
        for (nint handle = HandleStep; handle <= HandlesTried * HandleStep; handle += HandleStep)
        {
            // Asking for the name of a pipe would wait for its reader.
            if (GetFileType(handle) != DiskFile)
            {
                continue;
            }

            var length = GetFinalPathNameByHandleW(handle, buffer, buffer.Length, flags: 0);
            if (length > LongPathPrefix.Length && length < buffer.Length)
            {
                yield return new string(buffer, LongPathPrefix.Length, length - LongPathPrefix.Length);
            }
        }
    }

    [DllImport("kernel32")]
    private static extern int GetFileType(nint handle);

    [DllImport("kernel32", CharSet = CharSet.Unicode)]
    private static extern int GetFinalPathNameByHandleW(nint handle, [Out] char[] path, int length, int flags);
}
