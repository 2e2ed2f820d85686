using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>How much a worker should take from a queue.</summary>
/// <param name="IsLast">This should be the worker's last batch.</param>
/// <param name="Reason">Why this weight was chosen, for the diagnostic log.</param>
internal readonly record struct BatchTarget(double Weight, bool IsLast, string Reason);

/// <summary>
/// Sizes the batches of a queue. A worker takes a large part of its fair share of what is left, so that batches shrink
/// and later ones make up for a wrong estimate. It never takes so little that starting the host is much of the batch.
/// </summary>
/// <param name="hasTimes">False if weights only count tests, until finished batches show what a test costs.</param>
/// <param name="hostCost">The seconds that starting a host is expected to take.</param>
internal sealed class BatchSizer(bool hasTimes, double hostCost)
{
    private const double MinSecondsDone = 0.001;
    private const double MinHostCost = 0.05;

    /// <summary>A fair share of up to this many smallest batches is taken whole, and not split again.</summary>
    private const double MaxLastBatchInMinBatches = 1.5;

    private readonly double partOfFairShare = hasTimes ? 0.6 : 0.5;
    private readonly double minBatchInHostCosts = hasTimes ? 4 : 2.5;
    private readonly Dictionary<int, RunningBatch> runningByWorker = [];
    private double weightDone;
    private double secondsDone;
    private int batchesDone;

    public double HostCost { get; private set; } = hostCost;

    /// <summary>The seconds that a weight of 1 takes, or null while that is not known.</summary>
    public double? SecondsPerWeight
    {
        get
        {
            if (batchesDone > 0)
            {
                return Math.Max(secondsDone, MinSecondsDone) / weightDone;
            }

            return hasTimes ? 1 : null;
        }
    }

    public BatchTarget Next(double weightLeft, int workers, double now)
    {
        if (workers == 1)
        {
            return new BatchTarget(weightLeft, IsLast: true, "all that is left, for the only worker");
        }

        if (SecondsPerWeight is not { } secondsPerWeight)
        {
            var openWeight = weightLeft + runningByWorker.Values.Sum(batch => batch.Weight);
            return new BatchTarget(openWeight / workers / 2, IsLast: false, "half a fair share, as no time is known");
        }

        var secondsWaiting = weightLeft * secondsPerWeight;
        var secondsRunning = runningByWorker.Values.Sum(batch => SecondsToGo(batch, secondsPerWeight, now));
        var fairShare = Math.Min(secondsWaiting, (secondsWaiting + secondsRunning) / workers);
        var minBatch = minBatchInHostCosts * HostCost;
        if (fairShare <= MaxLastBatchInMinBatches * minBatch)
        {
            var whole = Math.Max(fairShare, HostCost);
            return new BatchTarget(whole / secondsPerWeight, IsLast: true, "a fair share that is too small to split");
        }

        var part = Math.Max(fairShare * partOfFairShare, minBatch);
        return new BatchTarget(part / secondsPerWeight, IsLast: false, "part of a fair share");
    }

    public void Taken(int worker, double weight, double now) => runningByWorker[worker] = new RunningBatch(weight, now);

    /// <summary>Learns what a weight and a host cost, from a batch whose host ran tests and completed.</summary>
    public void Finished(int worker, HostJournal journal, double now)
    {
        var wasTakenHere = runningByWorker.Remove(worker, out var batch);
        if (!wasTakenHere || journal.Closed is null || journal.Tests.Count == 0)
        {
            return;
        }

        var secondsTesting = journal.Tests.Max(span => span.End ?? span.Start) - journal.Tests[0].Start;
        weightDone += batch.Weight;
        secondsDone += secondsTesting;
        batchesDone++;

        // The time outside tests also includes class fixtures and competition from other starting hosts, so the
        // smallest value seen is the best estimate.
        var overhead = Math.Max(MinHostCost, now - batch.StartedAt - secondsTesting);
        var isFirstMeasurement = batchesDone == 1 && !hasTimes;
        HostCost = isFirstMeasurement ? overhead : Math.Min(HostCost, overhead);
    }

    private double SecondsToGo(RunningBatch batch, double secondsPerWeight, double now)
    {
        var expected = batch.Weight * secondsPerWeight;
        var remaining = expected + HostCost - (now - batch.StartedAt);
        if (remaining < 0 && !hasTimes)
        {
            // Without times, an overdue batch has an even chance of needing as long again as it is overdue.
            return -remaining / 2;
        }

        return Math.Clamp(remaining, 0, expected);
    }

    private readonly record struct RunningBatch(double Weight, double StartedAt);
}
