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
    private const int MaxFailuresNamed = 500;
    private const int MaxWorkersInStatusLine = 8;
    private const int MaxTextLength = 200;
    private const int MaxShortClassLength = 40;

    // Unless the user sets a limit, a test is slow when it takes a multiple of the time expected of its whole class.
    private const double SlowFactor = 3;
    private const double MinSlowSeconds = 20;
    private const double SlowSecondsWithoutEstimate = 60;

    /// <summary>Less time left than this would be shown as "0 s".</summary>
    private const double MinSecondsLeft = 0.5;

    /// <summary>From here on a time rounds to two minutes, and is no longer shown in whole seconds.</summary>
    private const double MaxWholeSeconds = 119.5;

    private readonly SortedDictionary<int, Activity> workers = [];

    /// <summary>How long each slow test had run when it was last named.</summary>
    private readonly Dictionary<(int Worker, string Key), double> slowTestsNamed = [];
    private TimeLeft? timeLeft;

    /// <summary>0 if it is not known.</summary>
    private int total;
    private int done;
    private int failed;
    private int failedAttempts;
    private double lastStatusLineAt;
    private double nextSlowCheckAt = style.SlowTest ?? MinSlowSeconds;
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
                sharesQueue = true;
                total = 0;
                break;
            case RunPlanned { Plan: var plan }:
                timeLeft = new TimeLeft(plan);
                total = sharesQueue ? 0 : plan.Inventory.Tests.Count;
                break;
            case BatchStarted { Batch: var batch }:
                workers[batch.Worker] = new Activity(batch.Attempt > 1 ? "starting a retry" : "starting");
                break;
            case BatchFinished finished:
                OnBatchFinished(finished);
                break;
            case AttemptFailed attempt:
                var title = FailureTitle(attempt.Worker, attempt.Result.Test);
                PrintFailure($"{title} on attempt {attempt.Attempt}; it will run again");
                break;
            case TestFinished test:
                OnTestFinished(test);
                break;
            case Heartbeat beat when style is { Progress: ProgressStyle.Live, BesideTerminalLogger: true }:
                // The row has no room for the tests' names and times, and ends with a clock of its own.
                NameSlowTests(beat);
                PrintFrame(Summary(beat.At), BusyWorkers(beat));
                break;
            case Heartbeat beat when style.Progress == ProgressStyle.Live:
                PrintFrame(Headline(beat.At), FrameRows(beat));
                break;
            case Heartbeat beat:
                NameSlowTests(beat);
                PrintStatusLine(beat);
                break;
            case RunStopped:
                stopped = true;
                break;
            case RunFinished when lastFrame.Length > 0:
                print(Frame.None);
                break;
        }
    }

    /// <param name="total">0 if it is not known.</param>
    public static string Counts(int done, int total, int failed)
    {
        var tests =
            total > 0
                ? string.Create(CultureInfo.InvariantCulture, $"{done:N0}/{Math.Max(done, total):N0} tests")
                : Words.Count(done, "test");
        return failed > 0 ? $"{tests}, {Words.Count(failed, "failed", "failed")}" : tests;
    }

    private static string FormatSeconds(double seconds) =>
        seconds < MaxWholeSeconds
            ? string.Create(CultureInfo.InvariantCulture, $"{seconds:0} s")
            : Duration.Format(seconds);

    private static string WithoutNamespace(string className) => className[(className.LastIndexOf('.') + 1)..];

    private void OnBatchFinished(BatchFinished finished)
    {
        var worker = finished.Batch.Worker;
        workers[worker] = new Activity("idle") { IsIdle = true };
        if (finished.End.Death is { } death && !stopped)
        {
            Say(
                $"worker {WorkerNumber(worker)} lost its host: {Words.Safe(FailureText.OneLine(death), MaxTextLength)}"
            );
        }
    }

    private void OnTestFinished(TestFinished test)
    {
        if (!test.NotRun)
        {
            done++;
        }

        if (workers.GetValueOrDefault(test.Worker) is { IsIdle: false } activity)
        {
            activity.LastClass = test.Result.Test.Class;
        }

        if (test.Result.Outcome == Outcome.Failed)
        {
            failed++;
            if (test.Worker > 0)
            {
                PrintFailure(FailureTitle(test.Worker, test.Result.Test) + Gist(test.Result));
            }
        }
    }

    private string FailureTitle(int worker, TestEntry test) =>
        $"worker {WorkerNumber(worker)} failed {Words.Safe(test.FullName)}";

    /// <summary>
    /// VSTest's console logger prints each failure in full as it comes. The terminal logger does so only at the end, so
    /// there the start of the message comes now. The stack trace does not, since xUnit prints a second copy already.
    /// </summary>
    private string Gist(TestResult result)
    {
        var message = style.BesideTerminalLogger ? FailureText.OneLine(result.Message) : "";
        return message.Length > 0 ? $" ({Words.Safe(message, MaxTextLength)})" : "";
    }

    private void PrintFailure(string line)
    {
        failedAttempts++;
        if (failedAttempts <= MaxFailuresNamed)
        {
            Say(line);
        }
    }

    private List<string> FrameRows(Heartbeat beat)
    {
        var running = beat.Running.Value.ToLookup(test => test.Worker);
        var rows = new List<string>();
        foreach (var (worker, activity) in workers)
        {
            rows.Add(FrameRow(worker, activity, running[worker]));
        }

        return rows;
    }

    private void PrintFrame(string headline, List<string> rows)
    {
        var percent = total == 0 ? 0 : Math.Min(100, (int)(100L * done / total));
        var frame = new Frame(headline, percent, HasFailures: failed > 0, rows).Encode();
        if (frame != lastFrame)
        {
            lastFrame = frame;
            print(frame);
        }
    }

    /// <summary>Shows the worker's longest-running test, or else what the worker did last.</summary>
    private string FrameRow(int worker, Activity activity, IEnumerable<RunningTest> running)
    {
        var time = "";
        var text = Words.Safe(activity.LastClass ?? activity.State, MaxTextLength);
        if (!activity.IsIdle && running.MaxBy(test => test.Seconds) is { } longest)
        {
            var others = running.Count() - 1;
            time = FormatSeconds(longest.Seconds);
            text = Words.Safe(longest.Test.FullName, MaxTextLength) + (others > 0 ? $" (+{others})" : "");
        }

        return $"{WorkerNumber(worker), 3}  {time, 5}  {text}";
    }

    private void PrintStatusLine(Heartbeat beat)
    {
        if (beat.At - lastStatusLineAt < StatusInterval())
        {
            return;
        }

        lastStatusLineAt = beat.At;
        var busyWorkers = BusyWorkers(beat);
        var headline = Headline(beat.At);
        Say(busyWorkers.Count > 0 ? $"{headline} | {Words.FirstFew(busyWorkers, MaxWorkersInStatusLine)}" : headline);
    }

    private List<string> BusyWorkers(Heartbeat beat)
    {
        var busyWorkers = new List<string>();
        foreach (var (worker, activity) in workers)
        {
            if (!activity.IsIdle)
            {
                busyWorkers.Add(WorkerStatus(worker, activity, beat.Running.Value));
            }
        }

        return busyWorkers;
    }

    /// <summary>Status lines get rarer as the run goes on, and are more frequent where a person is watching.</summary>
    private double StatusInterval()
    {
        if (style.Interval is { } interval)
        {
            return interval;
        }

        var fifthOfRun = lastStatusLineAt / 5;
        return style.BesideTerminalLogger
            ? Math.Clamp(fifthOfRun, min: 5, max: 30)
            : Math.Clamp(fifthOfRun, min: 30, max: 120);
    }

    private string WorkerStatus(int worker, Activity activity, List<RunningTest> running)
    {
        var longest = running.Where(test => test.Worker == worker).MaxBy(test => test.Seconds);
        var className = longest?.Test.Class ?? activity.LastClass;
        var status = className is null ? activity.State : Words.Safe(WithoutNamespace(className), MaxShortClassLength);
        return $"{WorkerNumber(worker)}: {status}";
    }

    /// <summary>A test is named when it passes its limit, and again each time that its time has doubled.</summary>
    private void NameSlowTests(Heartbeat beat)
    {
        if (beat.At < nextSlowCheckAt)
        {
            return;
        }

        nextSlowCheckAt = beat.At + 1;
        foreach (var (worker, test, seconds) in beat.Running.Value)
        {
            var expected = timeLeft?.ExpectedSeconds(test.Class);
            var secondsWhenLastNamed = slowTestsNamed.GetValueOrDefault((worker, test.Key));
            if (seconds >= Math.Max(SlowLimit(expected), 2 * secondsWhenLastNamed))
            {
                slowTestsNamed[(worker, test.Key)] = seconds;
                var expectation = expected is { } ofClass
                    ? $"; {Duration.Format(ofClass)} was expected of its class"
                    : "";
                Say(
                    $"worker {WorkerNumber(worker)} is still running {Words.Safe(test.FullName)} "
                        + $"after {FormatSeconds(seconds)}{expectation}"
                );
            }
        }
    }

    private double SlowLimit(double? expectedOfClass)
    {
        if (style.SlowTest is { } limit)
        {
            return limit;
        }

        return expectedOfClass is { } seconds
            ? Math.Max(MinSlowSeconds, SlowFactor * seconds)
            : SlowSecondsWithoutEstimate;
    }

    private string Headline(double now) => $"{FormatSeconds(now)}: {Summary(now)}";

    private string Summary(double now) => Counts(done, total, failed) + Outlook(now);

    private string Outlook(double now)
    {
        if (stopped)
        {
            return ", stopping";
        }

        var secondsLeft = total > 0 ? timeLeft?.At(now) : null;
        return secondsLeft >= MinSecondsLeft ? $", about {FormatSeconds(secondsLeft.Value)} left" : "";
    }

    private int WorkerNumber(int worker) => worker + style.WorkerOffset;

    private void Say(string text) => print($"[{style.Label}] {text}");

    /// <summary>What a worker is doing, for the times when none of its tests is running.</summary>
    private sealed record Activity(string State)
    {
        public bool IsIdle { get; init; }

        public string? LastClass { get; set; }
    }
}
