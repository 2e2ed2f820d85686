using System.Diagnostics;

namespace ParallelTestSdk.Runner.Running;

/// <summary>The machine's monotonic clock, by which the hosts time their journals.</summary>
internal static class JournalClock
{
    /// <summary>In seconds.</summary>
    public static double Now => Stopwatch.GetTimestamp() / (double)Stopwatch.Frequency;
}
