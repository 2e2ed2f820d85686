using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Host;

/// <summary>The CPU time that one or more processes have used, and the memory that they hold.</summary>
internal readonly record struct ResourceUsage(double CpuSeconds, long MemoryBytes)
{
    public static ResourceUsage operator +(ResourceUsage left, ResourceUsage right) =>
        new(left.CpuSeconds + right.CpuSeconds, left.MemoryBytes + right.MemoryBytes);

    /// <summary>On Linux this includes the process's descendants, since there they are cheap to read.</summary>
    public static ResourceUsage OfThisProcess()
    {
        if (OperatingSystem.IsLinux())
        {
            return OfLinuxTree(Environment.ProcessId);
        }

        using var process = Process.GetCurrentProcess();
        return Of(process);
    }

    public static ResourceUsage Of(Process process)
    {
        process.Refresh();
        var cpuSeconds = process.TotalProcessorTime.TotalSeconds;
        var memoryBytes = OperatingSystem.IsWindows() ? WindowsWorkingSet(process) : process.WorkingSet64;
        return new ResourceUsage(cpuSeconds, memoryBytes);
    }

    /// <summary>Avoids <see cref="Process.WorkingSet64"/>, which on Windows reads every process there is.</summary>
    private static long WindowsWorkingSet(Process process)
    {
        // PROCESS_MEMORY_COUNTERS has two 32-bit fields and then eight sizes, of which the working set is the second.
        const int HeaderBytes = 2 * sizeof(int);
        const int SizeCount = 8;
        var counters = new byte[HeaderBytes + (SizeCount * nint.Size)];
        if (!K32GetProcessMemoryInfo(process.SafeHandle, counters, counters.Length))
        {
            return 0;
        }

        var workingSetOffset = HeaderBytes + nint.Size;
        return (long)MemoryMarshal.Read<nuint>(counters.AsSpan(workingSetOffset));
    }

    private static ResourceUsage OfLinuxTree(int processId)
    {
        var total = default(ResourceUsage);
        try
        {
            total = OfLinuxProcess(processId);
            foreach (var childId in ChildIds.Of(processId))
            {
                total += OfLinuxTree(childId);
            }
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // A thread or child ended while it was being read. What was read so far still counts.
            DiagnosticLog.Swallowed(error);
        }

        return total;
    }

    /// <summary>The CPU time includes that of the children that the process has reaped.</summary>
    private static ResourceUsage OfLinuxProcess(int processId)
    {
        // The positions of proc(5)'s utime, stime, cutime, cstime and rss among the fields after the process's name.
        const int UserTime = 11;
        const int SystemTime = 12;
        const int ChildUserTime = 13;
        const int ChildSystemTime = 14;
        const int ResidentPages = 21;
        const double TicksPerSecond = 100;

        // The name is in parentheses, and may itself hold spaces and parentheses.
        var stat = File.ReadAllText($"/proc/{processId}/stat");
        var afterName = stat.LastIndexOf(')') + ") ".Length;
        var fields = stat[afterName..].Split(' ');

        var ticks = Field(UserTime) + Field(SystemTime) + Field(ChildUserTime) + Field(ChildSystemTime);
        return new ResourceUsage(ticks / TicksPerSecond, Field(ResidentPages) * Environment.SystemPageSize);

        long Field(int index) => long.Parse(fields[index], CultureInfo.InvariantCulture);
    }

    [DllImport("kernel32")]
    private static extern bool K32GetProcessMemoryInfo(SafeHandle process, [Out] byte[] counters, int size);
}
