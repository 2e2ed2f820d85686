using System.Globalization;

namespace ParallelTestSdk.Core;

/// <summary>The lines before and after a run.</summary>
internal sealed class ConsoleReport(Action<string> print, int workerOffset)
{
    private const int MostListed = 50;

    private readonly Dictionary<int, double> started = [];
    private readonly Dictionary<int, double> busy = [];
    private readonly List<TestFinished> flaky = [];
    private readonly List<TestFinished> quarantined = [];
    private double testSeconds;
    private bool sharded;

    public void On(RunEvent happened)
    {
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
                Say($"warning: {warning.Text}");
                break;
            case Noted note:
                Say(note.Text);
                break;
            case WorkerRetired retired:
                Say($"warning: worker {retired.Worker + workerOffset} is retired: {retired.Why}");
                break;
            case BatchStarted batch:
                started[batch.Batch.Id] = batch.At;
                break;
            case BatchFinished { Batch: var batch } finished:
                busy[batch.Worker] = busy.GetValueOrDefault(batch.Worker) + finished.At - started[batch.Id];
                break;
            case TestFinished test:
                testSeconds += test.Result.Seconds;
                (test.IsFlaky ? flaky : test.Quarantined ? quarantined : null)?.Add(test);
                break;
            case RunFinished finished:
                Close(finished);
                break;
        }
    }

    private static string FirstLine(string? message) => message?.Trim().Split('\n')[0].TrimEnd() ?? "";

    private void Close(RunFinished finished)
    {
        List(flaky, "flaky test", "passed only on a retry", test => $"attempt {test.Earlier.Count + 1}; failed with: {FirstLine(test.Earlier[^1].Result.Message)}");
        List(quarantined, "quarantined test", "failed, which does not fail the run", test => FirstLine(test.Result.Message));
        if (sharded && busy.Count > 0)
        {
            var balance = busy.Values.Max() is > 0 and var longest ? busy.Values.Average() / longest : 1;
            Say(string.Create(CultureInfo.InvariantCulture, $"{Duration.Format(finished.At)} wall time, {Duration.Format(testSeconds)} test time, {balance * 100:0}% balance"));
        }
    }

    private void List(List<TestFinished> tests, string kind, string what, Func<TestFinished, string> detail)
    {
        if (tests.Count > 0)
        {
            Say($"{Words.Count(tests.Count, kind)} {what}{(tests.Count > MostListed ? $"; the first {MostListed}" : "")}:");
            foreach (var test in tests.OrderBy(test => test.Result.Test.FullName, StringComparer.Ordinal).Take(MostListed))
            {
                print($"  {Words.Safe(test.Result.Test.FullName)} ({Words.Safe(detail(test), 200)})");
            }
        }
    }

    private void Say(string text) => print(Words.Prefix + Words.Safe(text, 2000));
}
