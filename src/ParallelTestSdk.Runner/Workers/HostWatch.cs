using System.Diagnostics;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.Workers;

/// <summary>Follows a running host's journal, and ends the host when ParallelTestTimeout has passed.</summary>
internal sealed class HostWatch : IDisposable
{
    private readonly ManualResetEventSlim over = new();
    private readonly Thread thread;
    private double lastResult;

    public HostWatch(ITestHost host, Watchdog watchdog) =>
        thread = Threads.Start("watchdog", () => Watch(host, watchdog));

    /// <summary>The tests for which the host was ended. It holds once this is disposed.</summary>
    public IReadOnlyList<TestEntry> TimedOut { get; private set; } = [];

    private static double Now => Stopwatch.GetTimestamp() / (double)Stopwatch.Frequency;

    public void SawResult() => Volatile.Write(ref lastResult, Now);

    public void Dispose()
    {
        over.Set();
        thread.Join();
        over.Dispose();
    }

    private void Watch(ITestHost host, Watchdog watchdog)
    {
        var (journal, started) = (host.FollowJournal(), Now);
        while (!over.Wait(200))
        {
            var now = Now;
            if (watchdog.Check(journal.Read(), started, Volatile.Read(ref lastResult), now) is var (why, tests))
            {
                TimedOut = tests;
                host.Kill(why);
                return;
            }
        }
    }
}
