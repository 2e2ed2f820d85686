using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.Workers;

/// <summary>Follows a running host's journal, and ends the host when ParallelTestTimeout has passed.</summary>
internal sealed class HostWatch : IDisposable
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(200);

    private readonly ManualResetEventSlim disposed = new();
    private readonly Thread thread;
    private double lastResultAt;

    public HostWatch(ITestHost host, Watchdog watchdog) =>
        thread = Threads.Start("watchdog", () => Watch(host, watchdog));

    /// <summary>The tests for which the host was ended. Read it only after disposing.</summary>
    public IReadOnlyList<TestEntry> TimedOut { get; private set; } = [];

    public void SawResult() => Volatile.Write(ref lastResultAt, JournalClock.Now);

    public void Dispose()
    {
        disposed.Set();
        thread.Join();
        disposed.Dispose();
    }

    private void Watch(ITestHost host, Watchdog watchdog)
    {
        var journal = host.FollowJournal();
        var started = JournalClock.Now;
        while (!disposed.Wait(CheckInterval))
        {
            var now = JournalClock.Now;
            if (watchdog.Check(journal.Read(), started, Volatile.Read(ref lastResultAt), now) is var (why, tests))
            {
                TimedOut = tests;
                host.Kill(why);
                return;
            }
        }
    }
}
