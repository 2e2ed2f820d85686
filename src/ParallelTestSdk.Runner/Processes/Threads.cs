namespace ParallelTestSdk.Runner.Processes;

/// <summary>
/// The coordinator uses threads and blocking calls, not tasks: it lives for seconds, and compiling asynchronous
/// code would cost each run more than a few threads for each worker do.
/// </summary>
internal static class Threads
{
    public static Thread Start(string name, Action work)
    {
        var thread = new Thread(() => work(), 1024 * 1024) { IsBackground = true, Name = name };
        thread.Start();
        return thread;
    }

    public static Task<T> Run<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>The seconds as a time-out, cut to the longest that the runtime's waits and timers take.</summary>
    public static TimeSpan WaitLimit(double seconds) => TimeSpan.FromSeconds(Math.Min(seconds, int.MaxValue / 1000));
}
