using Microsoft.Extensions.Time.Testing;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Dispatch;

/// <summary>The real dispatcher, with hosts whose framework gives whatever results it likes for a selection.</summary>
internal sealed class ScriptedRun : IWorkers
{
    private const int MaxBatches = 500;

    private readonly Queue<Action> agenda = [];
    private readonly Func<Batch, IEnumerable<TestResult>> framework;
    private readonly Func<Batch, BatchEnd> end;
    private readonly Dispatcher dispatcher;

    /// <param name="framework">Gets the batch as its host would, so with no tests for a plain run.</param>
    /// <param name="properties">They add to two workers.</param>
    /// <param name="end">How a batch's host ends. By default it completes.</param>
    public ScriptedRun(
        Inventory inventory,
        Func<Batch, IEnumerable<TestResult>> framework,
        string[]? properties = null,
        Func<Batch, BatchEnd>? end = null
    )
    {
        this.framework = framework;
        this.end = end ?? (_ => new BatchEnd(Death: null, new HostJournal()));
        var options = Suites.Options(["ParallelWorkers=2", .. properties ?? []]);
        var plan = new Planner(options, new(), new(), SuiteFacts.None, new(4, 1L << 34)).Plan(inventory);
        var chain = new HandlerChain([new RetryPolicy(options.Faults.Rules, options.Faults.Retries)], quarantine: null);
        var events = new EventStream(new FakeTimeProvider(), verdict: Events.Add, reports: []);
        var ledger = new Ledger(discovered: inventory, expected: inventory);
        dispatcher = new Dispatcher(plan, ledger, options, chain, this, events, versions: () => "Framework 1.2");
        dispatcher.Tick();
        while (!dispatcher.IsOver)
        {
            agenda.Dequeue()();
        }

        dispatcher.Finish();
    }

    public List<RunEvent> Events { get; } = [];

    public List<TestResult> Results => [.. Events.OfType<TestFinished>().Select(final => final.Result)];

    public List<TestResult> Failures => Results.FindAll(result => result.Outcome == Outcome.Failed);

    public List<Batch> Batches { get; } = [];

    public List<string> Warnings => [.. Events.OfType<Warned>().Select(warning => warning.Text)];

    public bool IsGreen => Failures.Count == 0 && !Events.Exists(happened => happened is RunFailed);

    public bool TryRecruit(int worker)
    {
        agenda.Enqueue(() => dispatcher.WorkerReady(worker));
        return true;
    }

    public void Run(Batch batch)
    {
        Batches.Add(batch);
        Assert.InRange(Batches.Count, 1, MaxBatches);
        agenda.Enqueue(() =>
        {
            foreach (var result in framework(batch.AsSelected()))
            {
                dispatcher.Reported(batch, result);
            }

            dispatcher.BatchEnded(batch, end(batch.AsSelected()));
        });
    }

    public void Stop(Batch batch)
    {
        // These hosts complete before they can be stopped.
    }

    public void Release(int worker)
    {
        // These workers hold nothing.
    }
}
