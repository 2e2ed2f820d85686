using System.Globalization;

namespace ParallelTestSdk.Core;

/// <summary>The lines before and after a run, and the plan of a dry run.</summary>
internal sealed class ConsoleReport(Action<string> print, int workerOffset)
{
    private readonly Dictionary<int, double> started = [];
    private readonly Dictionary<int, double> busy = [];
    private double testSeconds;
    private bool sharded;

    public void On(RunEvent happened)
    {
        switch (happened)
        {
            case RunPlanned planned:
                sharded = !planned.DryRun;
                Describe(planned.Plan, planned.DryRun);
                break;
            case SteppedAside aside:
                Say($"running plainly: {aside.Why}");
                break;
            case Warned warning:
                Say($"warning: {warning.Text}");
                break;
            case BatchStarted batch:
                started[batch.Batch.Id] = batch.At;
                break;
            case BatchFinished { Batch: var batch } finished:
                busy[batch.Worker] = busy.GetValueOrDefault(batch.Worker) + finished.At - started[batch.Id];
                break;
            case TestFinished test:
                testSeconds += test.Result.Seconds;
                break;
            case RunFinished finished when sharded && busy.Count > 0:
                var balance = busy.Values.Max() is > 0 and var longest ? busy.Values.Average() / longest : 1;
                Say(string.Create(CultureInfo.InvariantCulture, $"{Duration.Format(finished.At)} wall time, {Duration.Format(testSeconds)} test time, {balance * 100:0}% balance"));
                break;
        }
    }

    private void Describe(Plan plan, bool dryRun)
    {
        Say($"{Size(plan.Inventory.Tests)} on {Words.Count(plan.Workers, "worker")}, {plan.How}");
        if (!dryRun)
        {
            return;
        }

        foreach (var (share, worker) in plan.Shares.Select((share, index) => (share, index + 1 + workerOffset)).Where(entry => entry.share.Count > 0))
        {
            var time = plan.HasTimes ? $", {Duration.Format(share.Sum(unit => unit.Seconds))}" : "";
            print($"  worker {worker}: {Size([.. share.SelectMany(unit => unit.Tests)])}{time}");
            foreach (var name in share.SelectMany(unit => unit.Tests).Select(test => test.Class).Distinct())
            {
                print($"    {Words.Safe(name)}");
            }
        }

        Say("dry run: no test ran");
    }

    private static string Size(IReadOnlyList<TestEntry> tests) => $"{Words.Classes(tests.DistinctBy(test => test.Class).Count())} ({Words.Count(tests.Count, "test")})";

    private void Say(string text) => print(Words.Prefix + Words.Safe(text, 2000));
}
