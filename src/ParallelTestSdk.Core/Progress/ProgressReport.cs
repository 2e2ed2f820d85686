using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Progress;

/// <summary>Shows a run while it goes: its failures, and either frames to draw or a plain line now and then.</summary>
internal sealed class ProgressReport(Action<string> print, ConsoleStyle style)
{
    private const int MostWholeFailures = 20;
    private const int MostFailures = 500;
    private const int MostWorkersInALine = 8;
    private const double LeastSlow = 20;

    private readonly SortedDictionary<int, Activity> workers = [];
    private readonly Dictionary<(int Worker, string Key), double> namedAt = [];
    private TimeLeft? timeLeft;
    private int total;
    private int done;
    private int failed;
    private int failuresShown;
    private double lastLine;
    private double nextLook = style.SlowTest ?? LeastSlow;
    private string lastFrame = "";
    private bool stopped;
    private bool sharesQueue;

    public void On(RunEvent happened)
    {
        timeLeft?.On(happened);
        switch (happened)
        {
            case RunLabelled { Name: "queue" }:
                // Nobody knows how much of the plan this node will get.
                (sharesQueue, total) = (true, 0);
                break;
            case RunPlanned { Plan: var plan }:
                (timeLeft, total) = (new(plan), sharesQueue ? 0 : plan.Inventory.Tests.Count);
                break;
            case BatchStarted { Batch: var batch }:
                workers[batch.Worker] = new(batch.Attempt > 1 ? "starting a retry" : "starting");
                break;
            case BatchFinished { Batch: var batch } finished:
                workers[batch.Worker] = new("idle") { IsIdle = true };
                if (finished.End.Death is { } death && !stopped)
                {
                    Say($"worker {Number(batch.Worker)} lost its host: {Words.Safe(FailureText.Gist(death), 200)}");
                }

                break;
            case AttemptFailed attempt:
                Failure(
                    $"worker {Number(attempt.Worker)} failed {Words.Safe(attempt.Result.Test.FullName)} on attempt {attempt.Attempt}; it will run again",
                    null
                );
                break;
            case TestFinished test:
                Finish(test);
                break;
            case Heartbeat beat when style.Progress == ProgressStyle.Live:
                Draw(beat);
                break;
            case Heartbeat beat:
                NameSlowTests(beat);
                WriteLine(beat);
                break;
            case RunStopped:
                stopped = true;
                break;
            case RunFinished when lastFrame.Length > 0:
                print(Frame.None);
                break;
        }
    }

    private static string Clock(double seconds) =>
        seconds < 119.5 ? string.Create(CultureInfo.InvariantCulture, $"{seconds:0} s") : Duration.Format(seconds);

    private static string Short(string className) => className[(className.LastIndexOf('.') + 1)..];

    private void Finish(TestFinished test)
    {
        done += test.NotRun ? 0 : 1;
        if (workers.GetValueOrDefault(test.Worker) is { IsIdle: false } activity)
        {
            activity.LastClass = test.Result.Test.Class;
        }

        failed += test.Result.Outcome == Outcome.Failed ? 1 : 0;
        if (test is { Result.Outcome: Outcome.Failed, Worker: > 0 })
        {
            Failure($"worker {Number(test.Worker)} failed {Words.Safe(test.Result.Test.FullName)}", test.Result);
        }
    }

    /// <summary>VSTest's console logger prints each failure whole as it comes, so there our line only adds the worker.</summary>
    private void Failure(string title, TestResult? result)
    {
        if (++failuresShown <= MostFailures)
        {
            Say(title);
        }

        if (result is not null && style.BesideTerminalLogger && failuresShown <= MostWholeFailures)
        {
            var details = result.Details;
            FailureText.Lines(result.Message, details.StackTrace, details.Output).ForEach(line => print($"    {line}"));
        }
    }

    private void Draw(Heartbeat beat)
    {
        var running = beat.Running.Value.ToLookup(test => test.Worker);
        var rows = workers.Select(worker =>
            $"{Number(worker.Key), 3}  "
            + (
                running[worker.Key].MaxBy(test => test.Seconds) is { } test && !worker.Value.IsIdle
                    ? $"{Clock(test.Seconds), 5}  {Words.Safe(test.Test.FullName, 200)}{(running[worker.Key].Count() is > 1 and var count ? $" (+{count - 1})" : "")}"
                    : $"{"", 5}  {Words.Safe(worker.Value.LastClass ?? worker.Value.State, 200)}"
            )
        );
        var frame = new Frame(
            Headline(beat.At),
            total == 0 ? 0 : Math.Min(100, (int)(100L * done / total)),
            failed > 0,
            [.. rows]
        ).Encode();
        if (frame != lastFrame)
        {
            print(lastFrame = frame);
        }
    }

    private void WriteLine(Heartbeat beat)
    {
        var gap = style.Interval
            ?? (style.BesideTerminalLogger ? Math.Clamp(lastLine / 5, 5, 30) : Math.Clamp(lastLine / 5, 30, 120));
        if (beat.At - lastLine < gap)
        {
            return;
        }

        lastLine = beat.At;
        var busy = workers
            .Where(worker => !worker.Value.IsIdle)
            .Select(worker =>
            {
                var className = beat.Running.Value.Where(test => test.Worker == worker.Key)
                    .MaxBy(test => test.Seconds)
                    ?.Test.Class
                    ?? worker.Value.LastClass;
                return $"{Number(worker.Key)}: {(className is null ? worker.Value.State : Words.Safe(Short(className), 40))}";
            })
            .ToList();
        Say(Headline(beat.At) + (busy.Count > 0 ? $" | {Words.Some(busy, MostWorkersInALine)}" : ""));
    }

    /// <summary>A test is named when it passes its limit, and again each time that its time has doubled.</summary>
    private void NameSlowTests(Heartbeat beat)
    {
        if (beat.At < nextLook)
        {
            return;
        }

        nextLook = beat.At + 1;
        foreach (var (worker, test, seconds) in beat.Running.Value)
        {
            var expected = timeLeft?.Expected(test.Class);
            var limit = style.SlowTest ?? (expected is { } usual ? Math.Max(LeastSlow, 3 * usual) : 60);
            if (seconds >= Math.Max(limit, 2 * namedAt.GetValueOrDefault((worker, test.Key))))
            {
                namedAt[(worker, test.Key)] = seconds;
                Say(
                    $"worker {Number(worker)} is still running {Words.Safe(test.FullName)} after {Clock(seconds)}{(expected is { } whole ? $"; {Duration.Format(whole)} was expected of its class" : "")}"
                );
            }
        }
    }

    private string Headline(double now) =>
        $"{Clock(now)}: "
        + (
            total > 0
                ? string.Create(CultureInfo.InvariantCulture, $"{done:N0}/{Math.Max(done, total):N0} tests")
                : Words.Count(done, "test")
        )
        + (failed > 0 ? $", {Words.Count(failed, "failed", "failed")}" : "")
        + (
            stopped ? ", stopping"
            : total > 0 && timeLeft?.At(now) is >= 0.5 and var left ? $", about {Clock(left)} left"
            : ""
        );

    private int Number(int worker) => worker + style.WorkerOffset;

    private void Say(string text) => print($"[{style.Label}] {text}");

    private sealed record Activity(string State)
    {
        public bool IsIdle { get; init; }

        public string? LastClass { get; set; }
    }
}
