using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Planning;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>What a running batch is expected to need from now on.</summary>
/// <param name="SecondsPerWeight">For its classes that have not been started.</param>
/// <param name="CurrentSeconds">Until its host comes to another class.</param>
/// <param name="TotalSeconds">Until its last test ends.</param>
internal readonly record struct BatchOutlook(double SecondsPerWeight, double CurrentSeconds, double TotalSeconds);

/// <summary>Learns, from the results so far, what a host costs and how long the plan's weights really take.</summary>
internal sealed class RunPace(Plan plan, Machine machine, LoadWatch load)
{
    private const double MinSecondsPerWeight = 1e-6;

    /// <summary>Above this load, a host that starts takes its CPU time from the others.</summary>
    private const double FullLoad = 0.85;

    /// <summary>It then starts more slowly, and delays each of them too.</summary>
    private const double CostFactorOnFullCpus = 4;

    private readonly Dictionary<int, BatchProgress> runningByWorker = [];
    private readonly double totalWeight = plan.Units.Concat(plan.First).Sum(unit => unit.Seconds);
    private double weightDone;
    private double secondsDone;
    private double secondsStarting;
    private int hostsStarted;

    /// <summary>The seconds from giving out a batch to its first test.</summary>
    public double HostCost => Math.Max(plan.HostCost, secondsStarting / Math.Max(1, hostsStarted));

    /// <summary>What one more host would cost the run now.</summary>
    public double CostOfAnotherHost
    {
        get
        {
            var areCpusFull = runningByWorker.Count >= machine.Cpus && load.Read().Cpu > FullLoad;
            return areCpusFull ? CostFactorOnFullCpus * HostCost : HostCost;
        }
    }

    private double UsualSecondsPerWeight =>
        plan.HasTimes || weightDone == 0 ? 1 : Math.Max(MinSecondsPerWeight, secondsDone / weightDone);

    /// <returns>Null for a worker that is idle, or repeats tests after a failure or a crash.</returns>
    public BatchProgress? Of(int worker) => runningByWorker.GetValueOrDefault(worker);

    public void Started(int worker, Job job, double now)
    {
        if (job.IsOrdinary)
        {
            runningByWorker[worker] = new BatchProgress(job, now);
        }
    }

    public void Reported(int worker, TestResult result, double now)
    {
        if (Of(worker) is not { } batch)
        {
            return;
        }

        var weightBefore = batch.WeightDone;
        double? lastResultAt = batch.TestingSince is null ? null : batch.LastResultAt;
        batch.Reported(result, now);

        var testingSince = batch.TestingSince!.Value;
        weightDone += batch.WeightDone - weightBefore;
        secondsDone += now - (lastResultAt ?? testingSince);
        if (lastResultAt is null)
        {
            secondsStarting += testingSince - batch.StartedAt;
            hostsStarted++;
        }
    }

    public void Ended(int worker) => runningByWorker.Remove(worker);

    /// <summary>
    /// The seconds that one worker would need for all tests that have no result. The tests that are running count as if
    /// they ended now, so that slow ones show before they end.
    /// </summary>
    public double SecondsLeft(double now)
    {
        var seconds = secondsDone + runningByWorker.Values.Sum(batch => Math.Max(0, SecondsSinceResult(batch, now)));
        var weight = weightDone + (runningByWorker.Count * totalWeight / plan.Inventory.Tests.Count);
        return weight > 0 ? (totalWeight - weightDone) * seconds / weight : 0;
    }

    public BatchOutlook Outlook(BatchProgress batch, double now)
    {
        // The usual pace counts for as long as a host's start, so that one odd test does not decide.
        var secondsTested = batch.LastResultAt - batch.TestingSince ?? 0;
        var pace = (secondsTested + HostCost) / (batch.WeightDone + (HostCost / UsualSecondsPerWeight));

        // A class that is overdue has an even chance of needing as long again.
        var inClassSeconds = now - (batch.LastBoundaryAt ?? batch.StartedAt + HostCost);
        var startedWeightLeft = batch.WeightLeftOfStarted;
        var expectedOfClass = plan.HasTimes ? (batch.WeightDoneOfOpen + startedWeightLeft) * pace : 0;
        var overdueSeconds = inClassSeconds - expectedOfClass;

        var currentSeconds = Math.Max(overdueSeconds, (startedWeightLeft * pace) - SecondsSinceResult(batch, now));
        var waitingSeconds = (batch.WeightLeft - startedWeightLeft) * pace;
        return new BatchOutlook(pace, currentSeconds, currentSeconds + waitingSeconds);
    }

    /// <summary>Before the first result it counts from the first test's expected start, and may be negative.</summary>
    private double SecondsSinceResult(BatchProgress batch, double now) =>
        now - (batch.TestingSince is null ? batch.StartedAt + HostCost : batch.LastResultAt);
}
