using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.Runner.Processes;

/// <summary>
/// The coordinator uses threads and blocking calls, not tasks: it lives for seconds, and compiling asynchronous
/// code would cost each run more than a few threads for each worker do.
/// </summary>
internal static class Threads
{
    /// <summary>A new thread inherits the value from the one that starts it.</summary>
    private static readonly AsyncLocal<OwnFaults?> Faults = new();

    /// <summary>Makes faults of the exceptions in the threads that this one starts, and that those start.</summary>
    public static void ReportTo(OwnFaults faults) => Faults.Value = faults;

    public static Thread Start(string name, Action work)
    {
        var thread = new Thread(() => RunGuarded(name, work), 1024 * 1024) { IsBackground = true, Name = name };
        thread.Start();
        return thread;
    }

    /// <summary>An exception goes to whoever asks for the result.</summary>
    public static Task<T> Run<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>The seconds as a time-out, cut to the longest that the runtime's waits and timers take.</summary>
    public static TimeSpan WaitLimit(double seconds) => TimeSpan.FromSeconds(Math.Min(seconds, int.MaxValue / 1000));

    private static void RunGuarded(string name, Action work)
    {
        if (Faults.Value is { } faults)
        {
            faults.Guard($"the thread '{name}'", work);
        }
        else
        {
            work();
        }
    }
}
