using System.Globalization;
using System.Runtime.InteropServices;

namespace ParallelTestSdk.Host;

/// <summary>Asks the operating system for the ids of a process's children, since .NET has no API for that.</summary>
internal static class ChildIds
{
    /// <exception cref="IOException">The system cannot list them at the moment.</exception>
    public static List<int> Of(int parentId)
    {
        if (OperatingSystem.IsWindows())
        {
            return OnWindows(parentId);
        }

        return OperatingSystem.IsMacOS() ? OnMacOS(parentId) : OnLinux(parentId);
    }

    /// <summary>Linux lists each child under the thread that started it.</summary>
    private static List<int> OnLinux(int parentId)
    {
        var ids = new List<int>();
        foreach (var threadFolder in Directory.GetDirectories($"/proc/{parentId}/task"))
        {
            var children = File.ReadAllText($"{threadFolder}/children");
            foreach (var child in children.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            {
                ids.Add(int.Parse(child, CultureInfo.InvariantCulture));
            }
        }

        return ids;
    }

    private static List<int> OnMacOS(int parentId)
    {
        const int MaxChildren = 256;
        var ids = new int[MaxChildren];
        var count = proc_listchildpids(parentId, ids, ids.Length * sizeof(int));
        if (count < 0)
        {
            throw new IOException("macOS did not list the children.");
        }

        return [.. ids.Take(count)];
    }

    /// <summary>
    /// On Windows a process keeps its parent's id after the parent has exited. So the list may also have the children
    /// of an earlier process with the same id.
    /// </summary>
    private static List<int> OnWindows(int parentId)
    {
        const int SnapshotOfProcesses = 2;
        const int InvalidHandle = -1;
        var snapshot = CreateToolhelp32Snapshot(SnapshotOfProcesses, process: 0);
        if (snapshot == InvalidHandle)
        {
            throw new IOException("Windows did not list the processes.");
        }

        var ids = new List<int>();
        var entry = new ProcessEntry { Size = Marshal.SizeOf<ProcessEntry>() };
        var hasEntry = Process32FirstW(snapshot, ref entry);
        while (hasEntry)
        {
            // Windows makes a process's console (conhost.exe) a child of that process.
            if (entry.ParentId == parentId && !entry.FileName.Equals("conhost.exe", StringComparison.OrdinalIgnoreCase))
            {
                ids.Add(entry.Id);
            }

            hasEntry = Process32NextW(snapshot, ref entry);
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
