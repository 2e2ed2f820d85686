using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>The lines before and after a run.</summary>
internal sealed class ConsoleReport(Action<string> print, int workerOffset, RerunCommand rerun)
{
    private const int MaxListed = 50;

    /// <summary>
    /// For failures, which have already been printed in full, and for tests that did not run, which are usually many.
    /// </summary>
    private const int MaxListedBriefly = 10;
    private const int MaxDetailLength = 200;
    private const int MaxLineLength = 2000;

    private readonly Dictionary<int, double> batchStartedAt = [];
    private readonly Dictionary<int, double> busySecondsByWorker = [];
    private readonly List<TestFinished> flaky = [];
    private readonly List<TestFinished> quarantined = [];
    private readonly List<TestFinished> failed = [];
    private readonly List<TestFinished> notRun = [];
    private readonly List<string> closingNotes = [];
    private readonly StartupCost startup = new();
    private Advised? advice;
    private double testSeconds;
    private bool runsPlan;

    public void On(RunEvent happened)
    {
        startup.On(happened);
        switch (happened)
        {
            case RunPlanned planned:
                runsPlan = !planned.DryRun;
                PrintPlan(planned);
                break;
            case SteppedAside aside:
                Say($"running plainly: {aside.Why}");
                break;
            case Warned warning:
                Say(Words.Warning(warning.Code, warning.Text));
                break;
            case Noted { IsClosing: true } note:
                closingNotes.Add(note.Text);
                break;
            case Noted note:
                Say(note.Text);
                break;
            case Advised advised:
                advice = advised;
                break;
            case WorkerRetired retired:
                var retirement = $"worker {retired.Worker + workerOffset} is retired: {retired.Why}";
                Say(Words.Warning(WarningCode.Retired, retirement));
                break;
            case BatchStarted started:
                batchStartedAt[started.Batch.Id] = started.At;
                break;
            case BatchFinished finished:
                CountBusyTime(finished);
                break;
            case TestFinished test:
                CountResult(test);
                break;
            case RunFinished finished:
                PrintTestLists();
                advice?.Lines().ForEach(print);
                PrintRerunCommand();
                closingNotes.ForEach(Say);
                PrintTimes(finished.At);
                break;
        }
    }

    private static string FlakyDetail(TestFinished test) =>
        $"attempt {test.Earlier.Count + 1}; failed with: {FailureText.OneLine(test.Earlier[^1].Result.Message)}";

    private static string QuarantinedDetail(TestFinished test) => FailureText.OneLine(test.Result.Message);

    private string FailedDetail(TestFinished test)
    {
        var worker = test.Worker > 0 ? $"worker {test.Worker + workerOffset}: " : "";
        return worker + FailureText.OneLine(test.Result.Message);
    }

    private void CountBusyTime(BatchFinished finished)
    {
        var batch = finished.Batch;
        var before = busySecondsByWorker.GetValueOrDefault(batch.Worker);
        busySecondsByWorker[batch.Worker] = before + finished.At - batchStartedAt[batch.Id];
    }

    private void CountResult(TestFinished test)
    {
        testSeconds += test.Result.Seconds;
        if (test.Result.Outcome == Outcome.Failed)
        {
            failed.Add(test);
        }
        else if (test.IsFlaky)
        {
            flaky.Add(test);
        }
        else if (test.Quarantined)
        {
            quarantined.Add(test);
        }
        else if (test.NotRun)
        {
            notRun.Add(test);
        }
    }

    private void PrintPlan(RunPlanned planned)
    {
        var plan = planned.Plan;
        Say($"{PlanListing.Size(plan.ToRun.Tests)} on {Words.Count(plan.Workers, "worker")}, {plan.How}");
        if (planned.DryRun)
        {
            foreach (var line in PlanListing.Lines(plan, workerOffset))
            {
                print(line);
            }

            Say("dry run: no test ran");
        }
    }

    private void PrintTestLists()
    {
        PrintList(flaky, MaxListed, "flaky test", "passed only on a retry", FlakyDetail);
        PrintList(quarantined, MaxListed, "quarantined test", "failed, which does not fail the run", QuarantinedDetail);
        PrintList(notRun, MaxListedBriefly, "test", "did not run", _ => "");
        PrintList(failed, MaxListedBriefly, "test", "failed", FailedDetail);
    }

    private void PrintList(
        List<TestFinished> tests,
        int maxListed,
        string noun,
        string whatHappened,
        Func<TestFinished, string> detailOf
    )
    {
        if (tests.Count == 0)
        {
            return;
        }

        var limit = tests.Count > maxListed ? $"; the first {maxListed}" : "";
        Say($"{Words.Count(tests.Count, noun)} {whatHappened}{limit}:");
        foreach (var test in tests.OrderBy(test => test.Result.Test.FullName, StringComparer.Ordinal).Take(maxListed))
        {
            var name = Words.Safe(test.Result.Test.FullName);
            var detail = detailOf(test);
            print(detail.Length > 0 ? $"  {name} ({Words.Safe(detail, MaxDetailLength)})" : $"  {name}");
        }
    }

    private void PrintRerunCommand()
    {
        if (failed.Count > 0)
        {
            Say(failed.Count == 1 ? "to run it again:" : "to run them again:");
            print($"  {rerun.For(failed.Select(test => test.Result.Test))}");
        }
    }

    private void PrintTimes(double wallSeconds)
    {
        if (!runsPlan || busySecondsByWorker.Count == 0)
        {
            return;
        }

        if (failed.Count == 0 && startup.Describe(wallSeconds) is { } bottleneck)
        {
            Say(bottleneck);
        }

        var longest = busySecondsByWorker.Values.Max();
        var balance = longest > 0 ? busySecondsByWorker.Values.Average() / longest : 1;
        var percent = (balance * 100).ToString("0", CultureInfo.InvariantCulture);
        Say($"{Duration.Format(wallSeconds)} wall time, {Duration.Format(testSeconds)} test time, {percent}% balance");
    }

    private void Say(string text) => print(Words.Prefix + Words.Safe(text, MaxLineLength));
}
