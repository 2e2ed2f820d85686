using Microsoft.Extensions.Time.Testing;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Diagnosis;

/// <summary>
/// Takes a replay through the real dispatcher and saves it. The workers are fakes, whose tests take a second each and
/// run in the order of their names.
/// </summary>
internal sealed class ReplayRig : IWorkers
{
    private const double Tick = 0.25;

    private readonly FakeTimeProvider clock = new();
    private readonly List<(double At, Action<Dispatcher> News)> due = [];
    private EventStream events = null!;

    /// <summary>A worker that another project holds.</summary>
    public int Held { get; init; }

    /// <summary>Each worker's set-up takes this long, times its number.</summary>
    public double SetUp { get; init; }

    public string Failing { get; init; } = "";

    public List<string> Started { get; } = [];

    public List<string> Unmet { get; } = [];

    private double Now => (double)clock.GetTimestamp() / clock.TimestampFrequency;

    public static Inventory Suite { get; } = Suites.Of(("A", 1), ("B", 1), ("C", 2), ("D", 3));

    /// <returns>The saved run's text.</returns>
    public string Play(ReplayScript script)
    {
        using var saved = new MemoryStream();
        using var writer = new RunWriter(
            [saved],
            new()
            {
                Id = "0123456789",
                Assembly = Suites.Assembly,
                Started = clock.GetUtcNow(),
            },
            clock
        );
        events = new(clock, writer.On, []);
        var (plan, source) = ReplayPlanner.Plan(script, Suite, SuiteFacts.None);
        var dispatcher = new Dispatcher(
            plan,
            new(Suite, plan.Inventory),
            new() { Workers = new(script.Workers, IsAuto: false) },
            new([], null),
            this,
            events,
            new Backlog(plan, source)
        );
        events.Emit(new RunPlanned(plan, DryRun: false));
        dispatcher.Tick();
        while (!dispatcher.IsOver)
        {
            Assert.True(events.Now < 1000, "The replay hangs.");
            clock.Advance(TimeSpan.FromSeconds(Tick));
            var dueNow = due.FindAll(entry => entry.At <= events.Now);
            due.RemoveAll(dueNow.Contains);
            foreach (var entry in dueNow)
            {
                entry.News(dispatcher);
            }

            dispatcher.Tick();
        }

        dispatcher.Finish();
        events.Emit(new RunFinished(Cancelled: false));
        Unmet.AddRange(source.UnmetWants);
        return TextFile.Utf8.GetString(saved.ToArray());
    }

    public bool TryRecruit(int worker)
    {
        if (worker == Held)
        {
            return false;
        }

        due.Add((events.Now + (SetUp * worker), dispatcher => dispatcher.WorkerReady(worker)));
        return true;
    }

    public void Run(Batch batch)
    {
        var journal = new HostJournal { Opened = Now, Closed = Now + batch.Tests.Count };
        var classes = string.Concat(batch.Tests.Select(test => test.Class).Order());
        var serial = batch.Serial ? " serial" : "";
        Started.Add(FormattableString.Invariant($"{events.Now} w{batch.Worker} {classes}{serial}"));
        foreach (var (index, test) in batch.Tests.OrderBy(test => test.Name, StringComparer.Ordinal).Index())
        {
            var outcome = test.Class == Failing ? Outcome.Failed : Outcome.Passed;
            journal.Tests.Add(new(test, Now + index) { End = Now + index + 1, Outcome = outcome });
            due.Add((events.Now + index + 1, dispatcher => dispatcher.Reported(batch, new(test, outcome, 1))));
        }

        due.Add((events.Now + batch.Tests.Count, dispatcher => dispatcher.BatchEnded(batch, new(null, journal))));
    }

    public void Stop(Batch batch) => Assert.Fail("Nothing stops a replay here.");

    public void Release(int worker) => Assert.NotEqual(Held, worker);
}
