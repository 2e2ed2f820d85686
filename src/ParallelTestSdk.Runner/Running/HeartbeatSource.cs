using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Workers;

namespace ParallelTestSdk.Runner.Running;

/// <summary>Emits the run's heartbeats, and reads the hosts' journals if a report asks what they are running.</summary>
internal sealed class HeartbeatSource(LiveJournals journals, EventStream events)
{
    private const double IntervalSeconds = 0.25;

    private double lastBeat;

    public void Tick()
    {
        if (events.Now - lastBeat >= IntervalSeconds)
        {
            lastBeat = events.Now;
            events.Emit(new Heartbeat(new Lazy<List<RunningTest>>(ReadRunningTests)));
        }
    }

    private List<RunningTest> ReadRunningTests()
    {
        var now = JournalClock.Now;
        var running = new List<RunningTest>();
        foreach (var (worker, journal) in journals.Read())
        {
            foreach (var span in journal.Running)
            {
                running.Add(new RunningTest(worker, span.Test, Math.Max(0, now - span.Start)));
            }
        }

        return running;
    }
}
