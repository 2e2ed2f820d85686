using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;

namespace ParallelTestSdk.Host;

/// <summary>The CPU time that some processes have used, and the memory that they hold.</summary>
internal readonly record struct Usage(double CpuSeconds, long Bytes)
{
    public static Usage operator +(Usage left, Usage right) =>
        new(left.CpuSeconds + right.CpuSeconds, left.Bytes + right.Bytes);

    /// <summary>On Linux, where that is cheap, all that this process has started counts too.</summary>
    public static Usage OfThisProcess()
    {
        if (OperatingSystem.IsLinux())
        {
            return OfLinuxTree(Environment.ProcessId);
        }

        using var process = Process.GetCurrentProcess();
        return Of(process);
    }

    public static Usage Of(Process process)
    {
        process.Refresh();
        return new(
            process.TotalProcessorTime.TotalSeconds,
            OperatingSystem.IsWindows() ? WindowsWorkingSet(process) : process.WorkingSet64
        );
    }

    /// <summary>On Windows, <see cref="Process.WorkingSet64"/> reads every process of the machine.</summary>
    private static long WindowsWorkingSet(Process process)
    {
        // PROCESS_MEMORY_COUNTERS: two 32-bit fields, then eight sizes, of which the working set is the second.
        var counters = new byte[8 + (8 * nint.Size)];
        return K32GetProcessMemoryInfo(process.SafeHandle, counters, counters.Length)
            ? (long)MemoryMarshal.Read<nuint>(counters.AsSpan(8 + nint.Size))
            : 0;
    }

    private static Usage OfLinuxTree(int process)
    {
        var total = default(Usage);
        try
        {
            // proc(5): after the name come utime, stime, cutime and cstime at 11 to 14, in hundredths, and rss at 21.
            var stat = File.ReadAllText($"/proc/{process}/stat");
            var fields = stat[(stat.LastIndexOf(')') + 2)..].Split(' ');
            long Field(int index) => long.Parse(fields[index], CultureInfo.InvariantCulture);
            total = new(
                (Field(11) + Field(12) + Field(13) + Field(14)) / 100.0,
                Field(21) * Environment.SystemPageSize
            );
            foreach (var child in ChildIds.Of(process))
            {
                total += OfLinuxTree(child);
            }
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // A thread or child ended while it was read.
        }

        return total;
    }

    [DllImport("kernel32")]
    private static extern bool K32GetProcessMemoryInfo(SafeHandle process, [Out] byte[] counters, int size);
}
