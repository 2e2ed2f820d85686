using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Planning;

namespace ParallelTestSdk.Core.Progress;

/// <summary>The time that a run still needs: the plan's estimates, at the pace that the run has kept against them so far.</summary>
internal sealed class TimeLeft
{
    private readonly Plan plan;
    private readonly Dictionary<string, Weight> classes = [];
    private readonly Dictionary<int, Share> running = [];
    private readonly double total;
    private double waiting;
    private double waitingAlone;
    private double done;
    private double spent;

    public TimeLeft(Plan plan)
    {
        this.plan = plan;
        foreach (var unit in plan.AllUnits)
        {
            foreach (var part in unit.Tests.GroupBy(test => test.Class))
            {
                var before = classes.GetValueOrDefault(part.Key);
                classes[part.Key] = new(
                    before.Seconds + (unit.Seconds * part.Count() / unit.Tests.Count),
                    before.Tests + part.Count(),
                    unit.Alone
                );
            }
        }

        (total, waitingAlone) = (
            plan.AllUnits.Sum(unit => unit.Seconds),
            plan.AllUnits.Where(unit => unit.Alone).Sum(unit => unit.Seconds)
        );
        waiting = total - waitingAlone;
    }

    /// <summary>The seconds that the plan expects of a class, if it has times.</summary>
    public double? Expected(string className) =>
        plan.HasTimes && classes.TryGetValue(className, out var weight) ? weight.Seconds : null;

    public void On(RunEvent happened)
    {
        switch (happened)
        {
            case BatchStarted { Batch: var batch }:
                var share = running[batch.Worker] = new() { Since = happened.At + plan.HostCost };
                foreach (var weight in batch.Tests.Select(test => classes.GetValueOrDefault(test.Class)))
                {
                    share.Left += weight.OfTest;

                    // What runs again, after a failure or a crash, left the queue with its first batch.
                    (weight.Alone ? ref waitingAlone : ref waiting) -= batch is { Attempt: 1, Careful: false }
                        ? weight.OfTest
                        : 0;
                }

                break;
            case TestFinished test:
                Ended(test.Result.Test, test.Worker, test.At);
                break;
            case AttemptFailed attempt:
                Ended(attempt.Result.Test, attempt.Worker, attempt.At);
                break;
            case BatchFinished finished:
                running.Remove(finished.Batch.Worker);
                break;
        }
    }

    /// <returns>Null while there is nothing to go by.</returns>
    public double? At(double now)
    {
        // The log counts as evidence worth a fifth of the run, so that a few early tests don't swing the figure.
        var prior = plan.HasTimes ? total / 5 : 0;
        if (done + prior < total / 10 || total <= 0)
        {
            return null;
        }

        var pace = (spent + prior) / (done + prior);
        var shares = running
            .Values.Select(share => Math.Max(0, (share.Left * pace) - (now - share.Since)))
            .DefaultIfEmpty()
            .ToList();
        return Math.Max(shares.Max(), (shares.Sum() + (Math.Max(0, waiting) * pace)) / Math.Max(1, plan.Workers))
            + (Math.Max(0, waitingAlone) * pace);
    }

    private void Ended(TestEntry test, int worker, double at)
    {
        if (running.TryGetValue(worker, out var share))
        {
            var weight = Math.Min(share.Left, classes.GetValueOrDefault(test.Class).OfTest);
            (done, spent) = (done + weight, spent + Math.Max(0, at - share.Since));
            (share.Left, share.Since) = (share.Left - weight, at);
        }
    }

    private readonly record struct Weight(double Seconds, int Tests, bool Alone)
    {
        public double OfTest => Tests == 0 ? 0 : Seconds / Tests;
    }

    private sealed class Share
    {
        public double Left { get; set; }

        /// <summary>When the batch last ended a test, or is expected to start its first.</summary>
        public double Since { get; set; }
    }
}
