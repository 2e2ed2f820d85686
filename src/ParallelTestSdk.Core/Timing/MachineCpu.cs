using System.Globalization;
using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Core.Timing;

/// <summary>
/// The time that all of the machine's CPUs have spent since it started, in the system's own unit. Unlike a host's CPU
/// time, it includes a database server and whatever else runs beside the tests.
/// </summary>
internal readonly record struct MachineCpu(long Idle, long Total)
{
    /// <returns>Null on macOS, and where the system does not tell.</returns>
    public static MachineCpu? Read()
    {
        if (OperatingSystem.IsWindows())
        {
            // The kernel's time includes the idle time.
            return GetSystemTimes(out var idle, out var kernel, out var user) ? new(idle, kernel + user) : null;
        }

        try
        {
            return OperatingSystem.IsLinux() ? ParseLinux(File.ReadLines("/proc/stat").FirstOrDefault() ?? "") : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            DiagnosticLog.Swallowed(error);
            return null;
        }
    }

    /// <param name="line">The first line of <c>/proc/stat</c>.</param>
    public static MachineCpu? ParseLinux(string line)
    {
        // The times are user, nice, system, idle, iowait, irq, softirq and steal. Later ones are parts of these.
        const int IdleField = 4;
        const int IoWaitField = 5;
        const int LastField = 8;
        var fields = line.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        long idle = 0;
        long total = 0;
        for (var index = 1; index <= LastField; index++)
        {
            if (index >= fields.Length || !long.TryParse(fields[index], CultureInfo.InvariantCulture, out var ticks))
            {
                return null;
            }

            total += ticks;
            idle += index is IdleField or IoWaitField ? ticks : 0;
        }

        return new MachineCpu(idle, total);
    }

    /// <summary>The fraction of the CPUs that was in use between two readings, or null if they do not tell.</summary>
    public static double? LoadBetween(MachineCpu? earlier, MachineCpu? later)
    {
        if (earlier is not { } from || later is not { } to || to.Total <= from.Total)
        {
            return null;
        }

        return Math.Clamp(1 - ((double)(to.Idle - from.Idle) / (to.Total - from.Total)), 0, 1);
    }

    [DllImport("kernel32")]
    private static extern bool GetSystemTimes(out long idle, out long kernel, out long user);
}
