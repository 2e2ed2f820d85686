using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Replay;

/// <summary>A host of a replay, with its names resolved.</summary>
internal sealed record ReplayBatch(int Worker, double Delay, Unit Unit);

/// <summary>Gives each worker its batches of one step, each at its time, and begins the next step when all are done.</summary>
internal sealed class ReplaySource(ReplayScript script, IEnumerable<IEnumerable<ReplayBatch>> planned, SuiteFacts facts)
    : IWorkSource
{
    private readonly Queue<List<ReplayBatch>> steps = new(planned.Select(step => step.ToList()));
    private readonly Dictionary<int, Unit> running = [];
    private readonly List<TimedHost> ended = [];
    private List<ReplayBatch> current = [];
    private double began;

    public int Width => current.Count + steps.Sum(step => step.Count);

    public IEnumerable<int> Awaited =>
        current.Concat(steps.SelectMany(step => step)).Select(batch => batch.Worker).Distinct();

    /// <summary>What the replay wanted and did not get, in words.</summary>
    public IEnumerable<string> Unmet => ReplayCheck.Unmet(script, new(script.Workers, ended));

    public IReadOnlyList<Unit>? Take(int worker, WorkerRoster roster, double now)
    {
        // A worker is not idle in its set-up hook either, so hooks of unequal length do not pull the first step apart.
        if (current.Count == 0 && roster.Idle.Count == roster.Count && steps.TryDequeue(out var next))
        {
            (current, began) = (next, now);
        }

        // The batches of a worker that is retired, or that another project holds, must still run.
        var index = current.FindIndex(batch => batch.Worker == worker) is >= 0 and var own
            ? own
            : current.FindIndex(batch => !roster.IsPresent(batch.Worker));
        if (index < 0 || now < began + current[index].Delay)
        {
            return null;
        }

        var unit = running[worker] = current[index].Unit;
        current.RemoveAt(index);
        return [unit];
    }

    public void Finished(int worker, HostJournal journal, double now)
    {
        // A host that is not ours follows a crash, and is serial.
        var serial = !running.Remove(worker, out var unit) || unit.Serial;
        var classes = new ClassTimer(facts, threads: 1)
            .Time(journal, usualStartup: null)
            .ConvertAll(span => new TimedClass(
                span.Name,
                span.From,
                span.To,
                span.Tests.ConvertAll(test => new TimedTest(
                    test.Test.FullName,
                    test.Test.Method,
                    test.Start,
                    test.End ?? span.To,
                    test.Outcome
                ))
            ));
        ended.Add(new(worker, journal.Opened ?? 0, journal.Closed ?? 0, serial, classes));
    }
}
