using System.Diagnostics;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Runner.Running;

/// <summary>Gives the run its heartbeat, and reads the hosts' journals for the report that asks what they are running.</summary>
internal sealed class RunningTests(Func<IEnumerable<(int Worker, ITestHost Host)>> hosts, EventStream events)
{
    private const double Interval = 0.25;

    private Dictionary<ITestHost, JournalReader> journals = [];
    private double lastBeat;

    public void Tick()
    {
        if (events.Now - lastBeat >= Interval)
        {
            lastBeat = events.Now;
            events.Emit(new Heartbeat(new(Read)));
        }
    }

    private List<RunningTest> Read()
    {
        var (busy, now) = (hosts().ToList(), (double)Stopwatch.GetTimestamp() / Stopwatch.Frequency);
        journals = busy.ToDictionary(
            entry => entry.Host,
            entry => journals.GetValueOrDefault(entry.Host) ?? entry.Host.FollowJournal()
        );
        return
        [
            .. busy.SelectMany(entry =>
                journals[entry.Host]
                    .Read()
                    .Running.Select(span => new RunningTest(entry.Worker, span.Test, Math.Max(0, now - span.Start)))
            ),
        ];
    }
}
