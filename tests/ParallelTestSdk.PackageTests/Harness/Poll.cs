using System.Diagnostics;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>
/// Waits for a condition. <c>SpinWait.SpinUntil</c> would check it every millisecond, and take CPU time from the runs.
/// </summary>
internal static class Poll
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(25);

    /// <returns>False if the condition did not hold within the limit.</returns>
    public static bool Until(Func<bool> condition, TimeSpan limit)
    {
        var waited = Stopwatch.StartNew();
        while (!condition())
        {
            if (waited.Elapsed >= limit)
            {
                return false;
            }

            Thread.Sleep(Interval);
        }

        return true;
    }
}
