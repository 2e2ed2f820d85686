using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Runner.Running;

/// <summary>Emits the run's heartbeats, and reads the hosts' journals if a report asks what they are running.</summary>
internal sealed class HeartbeatSource(Func<List<(int Worker, ITestHost Host)>> busyHosts, EventStream events)
{
    private const double IntervalSeconds = 0.25;

    /// <summary>A reader is kept while its host runs, so that each read takes in only what is new.</summary>
    private Dictionary<ITestHost, JournalReader> readers = [];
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
        var kept = new Dictionary<ITestHost, JournalReader>();
        var running = new List<RunningTest>();
        foreach (var (worker, host) in busyHosts())
        {
            var reader = readers.GetValueOrDefault(host) ?? host.FollowJournal();
            kept[host] = reader;
            foreach (var span in reader.Read().Running)
            {
                running.Add(new RunningTest(worker, span.Test, Math.Max(0, now - span.Start)));
            }
        }

        readers = kept;
        return running;
    }
}
