using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>The lines before and after a run.</summary>
internal sealed class ConsoleReport(Action<string> print, int workerOffset, RerunCommand rerun)
{
    private const int MostListed = 50;

    /// <summary>Failures have been printed whole, and those that did not run are many or none.</summary>
    private const int MostRecalled = 10;

    private readonly Dictionary<int, double> started = [];
    private readonly Dictionary<int, double> busy = [];
    private readonly List<TestFinished> flaky = [];
    private readonly List<TestFinished> quarantined = [];
    private readonly List<TestFinished> failed = [];
    private readonly List<TestFinished> notRun = [];
    private readonly StartupCost startup = new();
    private double testSeconds;
    private bool sharded;

    public void On(RunEvent happened)
    {
        startup.On(happened);
        switch (happened)
        {
            case RunPlanned { Plan: var plan } planned:
                sharded = !planned.DryRun;
                Say($"{PlanListing.Size(plan.Inventory.Tests)} on {Words.Count(plan.Workers, "worker")}, {plan.How}");
                if (planned.DryRun)
                {
                    PlanListing.Lines(plan, workerOffset).ToList().ForEach(print);
                    Say("dry run: no test ran");
                }

                break;
            case SteppedAside aside:
                Say($"running plainly: {aside.Why}");
                break;
            case Warned warning:
                Say(Words.Warning(warning.Code, warning.Text));
                break;
            case Noted note:
                Say(note.Text);
                break;
            case WorkerRetired retired:
                Say(
                    Words.Warning(
                        WarningCode.Retired,
                        $"worker {retired.Worker + workerOffset} is retired: {retired.Why}"
                    )
                );
                break;
            case BatchStarted batch:
                started[batch.Batch.Id] = batch.At;
                break;
            case BatchFinished { Batch: var batch } finished:
                busy[batch.Worker] = busy.GetValueOrDefault(batch.Worker) + finished.At - started[batch.Id];
                break;
            case TestFinished test:
                testSeconds += test.Result.Seconds;
                (
                    test.Result.Outcome == Outcome.Failed ? failed
                    : test.IsFlaky ? flaky
                    : test.Quarantined ? quarantined
                    : test.NotRun ? notRun
                    : null
                )?.Add(test);
                break;
            case RunFinished finished:
                Close(finished);
                break;
        }
    }

    private void Close(RunFinished finished)
    {
        List(flaky, MostListed, "flaky test", "passed only on a retry", test =>
            $"attempt {test.Earlier.Count + 1}; failed with: {FailureText.Gist(test.Earlier[^1].Result.Message)}"
        );
        List(quarantined, MostListed, "quarantined test", "failed, which does not fail the run", test =>
            FailureText.Gist(test.Result.Message)
        );
        List(notRun, MostRecalled, "test", "did not run", _ => "");
        List(failed, MostRecalled, "test", "failed", test =>
            (test.Worker > 0 ? $"worker {test.Worker + workerOffset}: " : "") + FailureText.Gist(test.Result.Message)
        );
        if (failed.Count > 0)
        {
            Say($"to run {(failed.Count == 1 ? "it" : "them")} again:");
            print($"  {rerun.For(failed.Select(test => test.Result.Test))}");
        }

        if (sharded && busy.Count > 0)
        {
            if (startup.Describe(finished.At) is { } advice)
            {
                Say(advice);
            }

            var balance = busy.Values.Max() is > 0 and var longest ? busy.Values.Average() / longest : 1;
            Say(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{Duration.Format(finished.At)} wall time, {Duration.Format(testSeconds)} test time, {balance * 100:0}% balance"
                )
            );
        }
    }

    private void List(List<TestFinished> tests, int most, string kind, string what, Func<TestFinished, string> detail)
    {
        if (tests.Count > 0)
        {
            Say($"{Words.Count(tests.Count, kind)} {what}{(tests.Count > most ? $"; the first {most}" : "")}:");
            foreach (var test in tests.OrderBy(test => test.Result.Test.FullName, StringComparer.Ordinal).Take(most))
            {
                print(
                    $"  {Words.Safe(test.Result.Test.FullName)}{(detail(test) is { Length: > 0 } text ? $" ({Words.Safe(text, 200)})" : "")}"
                );
            }
        }
    }

    private void Say(string text) => print(Words.Prefix + Words.Safe(text, 2000));
}
