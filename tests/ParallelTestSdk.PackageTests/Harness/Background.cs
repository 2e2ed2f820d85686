namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>Runs blocking work on a thread of its own, where it cannot starve the thread pool.</summary>
internal static class Background
{
    public static Task<T> Start<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public static Task Start(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
