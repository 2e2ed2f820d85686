using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Replay;

/// <summary>A host of a replay, with its names resolved.</summary>
internal sealed record ReplayBatch(int Worker, double Delay, Unit Unit);

/// <summary>
/// Gives each worker its batches of the current step, each after its delay, and begins the next step when all are done.
/// </summary>
internal sealed class ReplaySource(ReplayScript script, IEnumerable<IEnumerable<ReplayBatch>> planned, SuiteFacts facts)
    : IWorkSource
{
    private readonly Queue<List<ReplayBatch>> laterSteps = new(planned.Select(step => step.ToList()));
    private readonly Dictionary<int, Unit> runningByWorker = [];
    private readonly List<TimedHost> endedHosts = [];

    /// <summary>The batches of the current step that no worker has taken yet.</summary>
    private List<ReplayBatch> waiting = [];
    private double stepStart;

    public int MaxBatchesLeft => waiting.Count + laterSteps.Sum(step => step.Count);

    public IEnumerable<int> WorkersWithPlannedWork =>
        waiting.Concat(laterSteps.SelectMany(step => step)).Select(batch => batch.Worker).Distinct();

    /// <summary>What the replay wanted and did not get, in words.</summary>
    public IEnumerable<string> UnmetWants => ReplayCheck.UnmetWants(script, new Timeline(script.Workers, endedHosts));

    public IReadOnlyList<Unit>? Take(int worker, WorkerRoster roster, double now)
    {
        // A worker in its set-up hook is not idle, so the first step also waits for the slowest hook.
        if (waiting.Count == 0 && laterSteps.Count > 0 && roster.Idle.Count == roster.Count)
        {
            waiting = laterSteps.Dequeue();
            stepStart = now;
        }

        var index = waiting.FindIndex(batch => batch.Worker == worker);
        if (index < 0)
        {
            // The batches of a worker that is retired, or that another project holds, must still run.
            index = waiting.FindIndex(batch => !roster.IsPresent(batch.Worker));
        }

        if (index < 0 || now < stepStart + waiting[index].Delay)
        {
            return null;
        }

        var next = waiting[index];
        waiting.RemoveAt(index);
        runningByWorker[worker] = next.Unit;
        if (next.Worker != worker && DiagnosticLog.IsOn)
        {
            DiagnosticLog.Write($"replay: worker {worker} takes {next.Unit.Name} of the absent worker {next.Worker}");
        }

        return [next.Unit];
    }

    public void Finished(int worker, HostJournal journal, double now)
    {
        // A host that this source did not give out follows a crash, and such a host is serial.
        var wasGivenOut = runningByWorker.Remove(worker, out var unit);
        var serial = !wasGivenOut || unit!.Serial;
        var spans = new ClassTimer(facts, threads: 1).Time(journal, usualStartup: null);
        var classes = spans.GroupBy(span => span.Name).Select(ClassOf).ToList();
        endedHosts.Add(new TimedHost(worker, journal.Opened ?? 0, journal.Closed ?? 0, serial, classes));
    }

    private static TimedClass ClassOf(IGrouping<string, ClassSpan> spans)
    {
        var end = spans.Last().To;
        var tests = spans.SelectMany(span => span.Tests).Select(test => TestOf(test, classEnd: end));
        return new TimedClass(spans.Key, spans.First().From, end, [.. tests]);
    }

    private static TimedTest TestOf(TestSpan span, double classEnd) =>
        new(span.Test.FullName, span.Test.Method, span.Start, span.End ?? classEnd, span.Outcome);
}
