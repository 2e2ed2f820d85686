using System.Globalization;
using System.Runtime.InteropServices;

namespace ParallelTestSdk.Host;

/// <summary>Asks the system for a process's children, which .NET has no call for.</summary>
internal static class ChildIds
{
    /// <exception cref="IOException">The system cannot tell just now.</exception>
    public static List<int> Of(int process)
    {
        if (OperatingSystem.IsWindows())
        {
            return OnWindows(process);
        }

        return OperatingSystem.IsMacOS() ? OnMacOS(process) : OnLinux(process);
    }

    private static List<int> OnLinux(int process) =>
        [
            .. Directory
                .GetDirectories($"/proc/{process}/task")
                .SelectMany(thread =>
                    File.ReadAllText($"{thread}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries)
                )
                .Select(child => int.Parse(child, CultureInfo.InvariantCulture)),
        ];

    private static List<int> OnMacOS(int process)
    {
        var ids = new int[256];
        var count = proc_listchildpids(process, ids, ids.Length * sizeof(int));
        return count >= 0 ? [.. ids.Take(count)] : throw new IOException("macOS did not list the children.");
    }

    /// <summary>Windows keeps a parent's id after its end, so this may also give the children of an earlier process with this id.</summary>
    private static List<int> OnWindows(int process)
    {
        const int OfProcesses = 2;
        var snapshot = CreateToolhelp32Snapshot(OfProcesses, 0);
        if (snapshot == -1)
        {
            throw new IOException("Windows did not list the processes.");
        }

        var ids = new List<int>();
        var entry = new ProcessEntry { Size = Marshal.SizeOf<ProcessEntry>() };
        for (var found = Process32FirstW(snapshot, ref entry); found; found = Process32NextW(snapshot, ref entry))
        {
            // A console is a child of the process for which it was made.
            if (entry.ParentId == process && !entry.FileName.Equals("conhost.exe", StringComparison.OrdinalIgnoreCase))
            {
                ids.Add(entry.Id);
            }
        }

        _ = CloseHandle(snapshot);
        return ids;
    }

    /// <returns>The number of ids, not of bytes.</returns>
    [DllImport("/usr/lib/libproc.dylib")]
    private static extern int proc_listchildpids(int parent, [Out] int[] ids, int bytes);

    [DllImport("kernel32")]
    private static extern nint CreateToolhelp32Snapshot(int flags, int process);

    [DllImport("kernel32")]
    private static extern bool Process32FirstW(nint snapshot, ref ProcessEntry entry);

    [DllImport("kernel32")]
    private static extern bool Process32NextW(nint snapshot, ref ProcessEntry entry);

    [DllImport("kernel32")]
    private static extern bool CloseHandle(nint handle);

    /// <summary>PROCESSENTRY32W.</summary>
    [StructLayout(LayoutKind.Sequential, CharSet = CharSet.Unicode)]
    private struct ProcessEntry
    {
        public int Size;
        public int Usage;
        public int Id;
        public nint Heap;
        public int Module;
        public int Threads;
        public int ParentId;
        public int Priority;
        public int Flags;

        [MarshalAs(UnmanagedType.ByValTStr, SizeConst = 260)]
        public string FileName;
    }
}
