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
        var reader = host.FollowJournal();
        var started = JournalClock.Now;
        var hasBegun = false;
        while (!disposed.Wait(CheckInterval))
        {
            var now = JournalClock.Now;
            var journal = reader.Read();
            var lastResult = Volatile.Read(ref lastResultAt);
            hasBegun = hasBegun || journal.Opened is not null || lastResult > 0;
            if (hasBegun && journal.Opened is null)
            {
                // The journal is lost, so only results show progress, and a fixture and a test may lie between two.
                now -= watchdog.StartLimit;
            }

            if (watchdog.Check(journal, started, lastResult, now) is var (why, tests))
            {
                TimedOut = tests;
                host.Kill(why);
                return;
            }
        }
    }
}
