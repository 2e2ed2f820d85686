using System.Diagnostics;
using System.Globalization;

namespace ParallelTestSdk.Host;

/// <summary>The CPU time and memory of this process. On Linux its children count too: xUnit v3 runs tests in one.</summary>
internal static class Usage
{
    public static (double CpuSeconds, long Bytes) Now()
    {
        if (OperatingSystem.IsLinux())
        {
            return OfTree(Environment.ProcessId);
        }

        using var process = Process.GetCurrentProcess();
        return (process.TotalProcessorTime.TotalSeconds, process.WorkingSet64);
    }

    /// <summary>On Linux only.</summary>
    public static IEnumerable<int> Children(int process) => Directory.GetDirectories($"/proc/{process}/task")
        .SelectMany(thread => File.ReadAllText($"{thread}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries))
        .Select(child => int.Parse(child, CultureInfo.InvariantCulture));

    private static (double, long) OfTree(int process)
    {
        var (cpu, bytes) = (0.0, 0L);
        try
        {
            // proc(5): after the name come utime, stime, cutime and cstime at 11 to 14, in hundredths, and rss at 21.
            var stat = File.ReadAllText($"/proc/{process}/stat");
            var fields = stat[(stat.LastIndexOf(')') + 2)..].Split(' ');
            long Field(int index) => long.Parse(fields[index], CultureInfo.InvariantCulture);
            (cpu, bytes) = ((Field(11) + Field(12) + Field(13) + Field(14)) / 100.0, Field(21) * Environment.SystemPageSize);
            foreach (var child in Children(process))
            {
                var (childCpu, childBytes) = OfTree(child);
                (cpu, bytes) = (cpu + childCpu, bytes + childBytes);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // A thread or child ended while it was read.
        }

        return (cpu, bytes);
    }
}
