using System.Diagnostics;

namespace ParallelTestSdk.Core.Timing;

/// <summary>The machine's monotonic clock, by which the hosts time their journals. They link this file.</summary>
internal static class JournalClock
{
    /// <summary>In seconds.</summary>
    public static double Now => Stopwatch.GetTimestamp() / (double)Stopwatch.Frequency;
}
