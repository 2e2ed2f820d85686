using Microsoft.Extensions.Time.Testing;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Reports;

/// <summary>Builds a run's events by hand, each with its time.</summary>
internal sealed class Story
{
    /// <summary>Text with everything that a terminal, a CI system, a page or Markdown might act on.</summary>
    public const string Odd = "a\0\e[2J\ud800 😀 </script><img src=x> ##vso[x] **b** 100%\n::error::c";

    private static readonly DateTimeOffset Start = new(2026, 1, 2, 3, 4, 5, TimeSpan.Zero);

    private readonly Dictionary<int, Batch> batches = [];
    private int lastBatch;

    public RunIdentity Identity { get; init; } =
        new()
        {
            Id = "0123456789",
            Project = "Shop.csproj",
            Assembly = Suites.Assembly,
            Framework = "net10.0",
            Configuration = "Debug",
            RunId = "run",
            NodeId = "1",
            Machine = "box",
            Started = Start,
        };

    public List<RunEvent> Events { get; } = [];

    public Dictionary<string, double> Logged { get; } = [];

    public Inventory Inventory { get; private set; } = Suites.Of();

    /// <summary>
    /// Two workers: a hook, a failure with output, a flaky test, a crash, and a class slower than its log.
    /// </summary>
    public static Story Eventful(RunIdentity? identity = null)
    {
        var story = identity is null ? new Story() : new Story { Identity = identity };
        story.Plan(2, ("Shop.Cart", 2, 2), ("Shop.Login", 1, 1), ("Shop.Search", 1, 1));
        var flake = new AttemptFailed(story.Result("Shop.Login.T1", Outcome.Failed, 1, "timed out"), 2, 1);
        var crash = story.Result(
            "Shop.Search.T1",
            Outcome.Failed,
            0,
            "The test host died while this test ran: exit code 3"
        );
        var failure = story.Result(
            "Shop.Cart.T2",
            Outcome.Failed,
            3,
            "Expected 2\nbut was 3",
            "   at Shop.Cart.T2() in /src/shop/Cart.cs:line 12",
            "adding a pear"
        );
        return story
            .At(1, new HookRan("ParallelWorkerSetup", 1, 0.5, Succeeded: true))
            .Begin(1, 1, "Shop.Cart")
            .Begin(1, 2, "Shop.Login", "Shop.Search")
            .Pass(3, 1, "Shop.Cart.T1")
            .At(3, flake)
            .At(4, new TestFinished(crash, Worker: 2))
            .End(4, 2, "exit code 3", ("Shop.Login.T1", 2, 3), ("Shop.Search.T1", 3, null))
            .Begin(4, 2, attempt: 2, "Shop.Login")
            .At(6, new TestFinished(failure, Worker: 1))
            .End(6.5, 1, null, ("Shop.Cart.T1", 2, 3), ("Shop.Cart.T2", 3, 6))
            .At(7, new TestFinished(story.Result("Shop.Login.T1", Outcome.Passed, 1), 2) { Earlier = [flake] })
            .End(7.5, 2, null, ("Shop.Login.T1", 6, 7))
            .At(8, new Noted("one class bounds the run"))
            .Finish(8);
    }

    public static Story OfOddText()
    {
        var test = new TestEntry("key", "Shop.Odd", "Shop.Odd.Row", $"Row({Odd})");
        var result = new TestResult(test, Outcome.Failed, Seconds: 1, Odd) { Decode = _ => new ResultDetails("", Odd) };
        return new Story().At(1, new TestFinished(result, Worker: 1)).Finish(2);
    }

    public static string Text(IEnumerable<string> lines) => string.Join('\n', lines);

    public Story At(double at, RunEvent happened)
    {
        happened.At = at;
        Events.Add(happened);
        return this;
    }

    /// <param name="classes">Seconds of 0 stand for a suite with no log.</param>
    public Story Plan(int workers, params (string Name, int Tests, double Seconds)[] classes)
    {
        Inventory = Suites.Of([.. classes.Select(entry => (entry.Name, entry.Tests))]);
        foreach (var entry in classes.Where(entry => entry.Seconds > 0))
        {
            Logged[entry.Name] = entry.Seconds;
        }

        var units = Inventory.Classes.Select(testClass => new Unit(
            testClass.Name,
            testClass.Tests,
            Logged.GetValueOrDefault(testClass.Name, testClass.Tests.Count)
        ));
        var plan = new Plan(Inventory, [.. units], workers, "grouped by runtime", HasTimes: Logged.Count > 0);
        return At(0.5, new RunPlanned(plan, DryRun: false));
    }

    public Story Begin(double at, int worker, params string[] classes) => Begin(at, worker, 1, classes);

    public Story Begin(double at, int worker, int attempt, params string[] classes)
    {
        var names = classes.ToHashSet();
        var tests = Inventory.Tests.Where(test => names.Contains(test.Class)).ToList();
        lastBatch++;
        var batch = new Batch(lastBatch, worker, tests, Seconds: 0) { Attempt = attempt };
        batches[worker] = batch;
        return At(at, new BatchStarted(batch));
    }

    public Story GiveBack(double at, int worker, string className) =>
        At(at, new TestsGivenBack(batches[worker], [.. Inventory.Tests.Where(test => test.Class == className)]));

    /// <summary>The host uses half a CPU and 64 MB throughout.</summary>
    public Story End(double at, int worker, string? death = null, params (string Test, double From, double? To)[] spans)
    {
        var journal = new HostJournal { Opened = spans.Length > 0 ? Clock(spans[0].From) : null };
        var tests = Inventory.Tests.ToDictionary(test => test.Key);
        journal.Tests.AddRange(
            spans.Select(span => new TestSpan(tests[span.Test], Clock(span.From))
            {
                End = span.To is { } to ? Clock(to) : null,
            })
        );
        journal.Usage.AddRange([new(Clock(0), 0, 64 << 20), new(Clock(at), at / 2, 64 << 20)]);
        return At(at, new BatchFinished(batches[worker], new(death, journal), Complete: death is null));
    }

    public TestEntry Test(string key) => Inventory.Tests.Single(test => test.Key == key);

    public TestResult Result(
        string test,
        Outcome outcome,
        double seconds,
        string? message = null,
        string stackTrace = "",
        string output = ""
    ) => new(Test(test), outcome, seconds, message) { Decode = _ => new(stackTrace, output) };

    public Story Pass(double at, int worker, string test) =>
        At(at, new TestFinished(Result(test, Outcome.Passed, 1), worker));

    public Story Beat(double at, params (int Worker, string Test, double Seconds)[] running)
    {
        var tests = running.Select(entry => new RunningTest(entry.Worker, Test(entry.Test), entry.Seconds)).ToList();
        return At(at, new Heartbeat(new Lazy<List<RunningTest>>(tests)));
    }

    public Story Finish(double at, bool cancelled = false) => At(at, new RunFinished(cancelled));

    /// <returns>What the report printed.</returns>
    public List<string> Tell(Func<Action<string>, Action<RunEvent>> report)
    {
        var lines = new List<string>();
        var listener = report(lines.Add);
        foreach (var happened in Events)
        {
            listener(happened);
        }

        return lines;
    }

    public byte[] Save(bool allOutput = false)
    {
        var time = new FakeTimeProvider(DateTimeOffset.MinValue);
        using var stream = new MemoryStream();
        using var writer = new RunWriter([stream], Identity, time)
        {
            KeepsAllOutput = allOutput,
            LoggedSecondsOf = name => Logged.TryGetValue(name, out var seconds) ? seconds : null,
        };
        foreach (var happened in Events)
        {
            time.SetUtcNow(DateTimeOffset.MinValue.AddSeconds(100 + happened.At));
            writer.On(happened);
        }

        return stream.ToArray();
    }

    public SavedRun Saved(bool allOutput = false) => RunReader.Read(new MemoryStream(Save(allOutput)), "run.jsonl");

    public RunTotals Totals() => new([Saved()], []);

    /// <summary>The fake time's timestamps, as a journal has them.</summary>
    private static double Clock(double at) => 100 + at;
}
