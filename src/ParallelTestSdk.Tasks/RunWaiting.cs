using System.Diagnostics;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk.Tasks;

/// <summary>Waits for a run that was cancelled, so that no host or teardown outlives <c>dotnet test</c>.</summary>
internal static class RunWaiting
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(10);

    public static bool IsCoordinatorRunning(RunFolder folder) => ExclusiveFile.IsHeld(folder.Running);

    /// <summary>Allows time for the hosts to end, for a worker's teardown, and for the run's teardown.</summary>
    public static void WaitForCoordinator(RunFolder folder, RunOptions options)
    {
        var limit = TimeSpan.FromSeconds(30 + (2 * options.Isolation.HookTimeout));
        WaitUntil(() => !IsCoordinatorRunning(folder), limit);
    }

    public static void WaitUntil(Func<bool> condition, TimeSpan limit)
    {
        var clock = Stopwatch.StartNew();
        while (!condition() && clock.Elapsed < limit)
        {
            Thread.Sleep(PollInterval);
        }
    }
}
