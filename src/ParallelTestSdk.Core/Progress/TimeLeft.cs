using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Planning;

namespace ParallelTestSdk.Core.Progress;

/// <summary>
/// Estimates the time that a run still needs: the plan's estimates for the rest, scaled by the pace so far. A "weight"
/// is an estimate in the plan's seconds, which are only counts of tests if the plan has no times.
/// </summary>
internal sealed class TimeLeft
{
    private readonly Plan plan;
    private readonly Dictionary<string, ClassEstimate> classes = [];
    private readonly Dictionary<int, RunningBatch> batchesByWorker = [];
    private readonly double totalWeight;
    private double waitingWeight;

    /// <summary>Of the units that run alone after the others, and so are not shared among the workers.</summary>
    private double waitingAloneWeight;
    private double doneWeight;

    /// <summary>The real time that <see cref="doneWeight"/> took.</summary>
    private double spentSeconds;

    public TimeLeft(Plan plan)
    {
        this.plan = plan;
        foreach (var unit in plan.AllUnits)
        {
            foreach (var testsOfClass in unit.Tests.GroupBy(test => test.Class))
            {
                var count = testsOfClass.Count();
                var weight = unit.Seconds * count / unit.Tests.Count;
                var before = classes.GetValueOrDefault(testsOfClass.Key);
                classes[testsOfClass.Key] = new ClassEstimate(before.Weight + weight, before.Tests + count, unit.Alone);
            }
        }

        totalWeight = plan.AllUnits.Sum(unit => unit.Seconds);
        waitingAloneWeight = plan.AllUnits.Where(unit => unit.Alone).Sum(unit => unit.Seconds);
        waitingWeight = totalWeight - waitingAloneWeight;
    }

    /// <summary>The seconds that the plan expects of a class, if it has times.</summary>
    public double? ExpectedSeconds(string className) =>
        plan.HasTimes && classes.TryGetValue(className, out var estimate) ? estimate.Weight : null;

    public void On(RunEvent happened)
    {
        switch (happened)
        {
            case BatchStarted started:
                StartBatch(started.Batch, started.At);
                break;
            case TestsGivenBack given:
                GiveBack(given);
                break;
            case TestFinished test:
                EndTest(test.Result.Test, test.Worker, test.At);
                break;
            case AttemptFailed attempt:
                EndTest(attempt.Result.Test, attempt.Worker, attempt.At);
                break;
            case BatchFinished finished:
                batchesByWorker.Remove(finished.Batch.Worker);
                break;
        }
    }

    /// <returns>The seconds left, or null while less than a tenth of the run is there to judge the pace by.</returns>
    public double? At(double now)
    {
        // The runtime log counts as a fifth of the run done exactly on time, so that a few early tests don't swing the
        // estimate.
        var logWeight = plan.HasTimes ? totalWeight / 5 : 0;
        if (doneWeight + logWeight < totalWeight / 10 || totalWeight <= 0)
        {
            return null;
        }

        var pace = (spentSeconds + logWeight) / (doneWeight + logWeight);
        var batchSeconds = batchesByWorker
            .Values.Select(batch => batch.SecondsLeft(now, pace))
            .DefaultIfEmpty()
            .ToList();
        var waitingSeconds = Math.Max(0, waitingWeight) * pace;
        var workers = Math.Max(batchSeconds.Count, plan.Workers);
        var evenShareSeconds = (batchSeconds.Sum() + waitingSeconds) / workers;
        var aloneSeconds = Math.Max(0, waitingAloneWeight) * pace;
        return Math.Max(batchSeconds.Max(), evenShareSeconds) + aloneSeconds;
    }

    private void StartBatch(Batch batch, double at)
    {
        var running = new RunningBatch { Since = at + plan.HostCost };
        batchesByWorker[batch.Worker] = running;

        // A test that runs again, after a failure or a crash, already left the queue with its first batch.
        var leavesQueue = batch is { Attempt: 1, Careful: false };
        foreach (var test in batch.Tests)
        {
            var estimate = classes.GetValueOrDefault(test.Class);
            running.WeightLeft += estimate.WeightOfTest;
            if (!leavesQueue)
            {
                continue;
            }

            if (estimate.Alone)
            {
                waitingAloneWeight -= estimate.WeightOfTest;
            }
            else
            {
                waitingWeight -= estimate.WeightOfTest;
            }
        }
    }

    private void GiveBack(TestsGivenBack given)
    {
        var weight = given.Tests.Sum(test => classes.GetValueOrDefault(test.Class).WeightOfTest);
        batchesByWorker[given.Batch.Worker].WeightLeft -= weight;
        waitingWeight += weight;
    }

    private void EndTest(TestEntry test, int worker, double at)
    {
        if (batchesByWorker.TryGetValue(worker, out var batch))
        {
            var weight = Math.Min(batch.WeightLeft, classes.GetValueOrDefault(test.Class).WeightOfTest);
            doneWeight += weight;
            spentSeconds += Math.Max(0, at - batch.Since);
            batch.WeightLeft -= weight;
            batch.Since = at;
        }
    }

    private readonly record struct ClassEstimate(double Weight, int Tests, bool Alone)
    {
        public double WeightOfTest => Tests == 0 ? 0 : Weight / Tests;
    }

    private sealed class RunningBatch
    {
        public double WeightLeft { get; set; }

        /// <summary>When the batch last ended a test, or is expected to start its first.</summary>
        public double Since { get; set; }

        public double SecondsLeft(double now, double pace) => Math.Max(0, (WeightLeft * pace) - (now - Since));
    }
}
