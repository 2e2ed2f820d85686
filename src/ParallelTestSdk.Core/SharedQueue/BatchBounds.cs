namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>
/// The limits of a lease's weight. Within them the queue gives a worker half its fair share of what is left, so that
/// batches shrink toward the end. A lease always has one unit.
/// </summary>
/// <param name="Floor">Less is not worth a host, even at the very end.</param>
/// <param name="Least">Less is taken only when it is all of a worker's fair share.</param>
internal sealed record BatchBounds(long Floor, long Least, long Most)
{
    /// <summary>The longest batch, in hosts' costs. It bounds what a dead node loses, and the hosts' share of the time.</summary>
    private const double Longest = 100;

    public static BatchBounds Of(QueueStatus status, double hostCost)
    {
        var host = Math.Max(1, hostCost * 1000);

        // The first node cannot know how many will follow, so batches grow with the run's age.
        var most = Math.Clamp(status.Age, 4 * host, Longest * host);
        if (status.HasTimes)
        {
            return new((long)host, (long)(4 * host), (long)most);
        }

        // Weights only count tests. The first to finish may be the quick ones, so no batch gets much of the suite.
        var scale = status.WeightDone == 0 ? double.MaxValue : Math.Max(1.0, status.Spent) / status.WeightDone;
        return new(
            0,
            (long)(4 * host / scale),
            (long)Math.Min(most / scale, status.Weight / (6.0 * Math.Max(1, status.Workers)))
        );
    }
}
