namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>
/// The limits of a lease's weight. Within them the queue gives a worker half its fair share of what is left, so that
/// batches shrink toward the end. A lease always has at least one unit. The Lua scripts read these properties by name.
/// </summary>
/// <param name="Floor">Less than this is not worth starting a host, even at the very end.</param>
/// <param name="Least">The usual minimum. A worker takes less only if its whole fair share is less.</param>
/// <param name="Most">The maximum.</param>
internal sealed record BatchBounds(long Floor, long Least, long Most)
{
    private const double MinBatchInHostCosts = 4;

    /// <summary>It bounds both the work that a dead node loses and the hosts' share of the time.</summary>
    private const double MaxBatchInHostCosts = 100;

    /// <summary>Without known times, each worker's share of the suite is cut into at least this many batches.</summary>
    private const double MinBatchesPerWorker = 6;

    /// <param name="hostCost">The seconds that starting a host takes.</param>
    /// <param name="small">Each host earns a receipt, which is the more precise the fewer classes it covers.</param>
    public static BatchBounds Of(QueueStatus status, double hostCost, bool small = false)
    {
        var hostMilliseconds = Math.Max(1, hostCost * 1000);
        var minMilliseconds = MinBatchInHostCosts * hostMilliseconds;

        // The first node cannot know how many others will follow, so batches grow with the run's age.
        var maxInHostCosts = small ? MinBatchInHostCosts : MaxBatchInHostCosts;
        var maxMilliseconds = Math.Clamp(status.Age, minMilliseconds, maxInHostCosts * hostMilliseconds);
        if (status.HasTimes)
        {
            return new BatchBounds((long)hostMilliseconds, (long)minMilliseconds, (long)maxMilliseconds);
        }

        // Weights only count tests, and finished batches show what they cost. The first batches to finish may be the
        // quick ones, so no batch gets much of the suite.
        var millisecondsPerWeight =
            status.WeightDone == 0 ? double.MaxValue : Math.Max(1.0, status.Spent) / status.WeightDone;
        var maxPartOfSuite = status.Weight / (MinBatchesPerWorker * Math.Max(1, status.Workers));
        return new BatchBounds(
            Floor: 0,
            Least: (long)(minMilliseconds / millisecondsPerWeight),
            Most: (long)Math.Min(maxMilliseconds / millisecondsPerWeight, maxPartOfSuite)
        );
    }
}
