using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>
/// Judges a whole node as <see cref="WorkerHealth"/> judges a worker. This is needed because the dispatcher never
/// retires a node's last worker.
/// </summary>
internal sealed class NodeHealth
{
    /// <summary>The node is counted as a single worker with this number.</summary>
    private const int ThisNode = 1;

    private readonly WorkerHealth health = new();
    private readonly HashSet<long> countedLeases = [];
    private int committedFirstAttempts;
    private int committedFirstFailures;

    public bool IsSuspect => health.IsSuspect(ThisNode);

    /// <returns>Why the node should take no more work, or null.</returns>
    public string? ReasonToRetire(QueueStatus run)
    {
        // If tests fail about as often on the other nodes, this one is not at fault.
        var failureRate = (double)committedFirstFailures / Math.Max(1, committedFirstAttempts);
        var othersFailures = run.FirstFailures - committedFirstFailures;
        var othersAttempts = Math.Max(1, run.Firsts - committedFirstAttempts);
        var failsFarMoreOften = failureRate > WorkerHealth.MinFailureRateFactor * othersFailures / othersAttempts;
        return failsFarMoreOften ? health.ReasonToRetire(ThisNode) : null;
    }

    /// <summary>
    /// Counts a finished lease, once. This comes before its commit, since a broken node would otherwise take more work
    /// in the same request.
    /// </summary>
    public void Finished(Lease lease)
    {
        if (lease.IncomingRetry is not null || countedLeases.Contains(lease.Id))
        {
            return;
        }

        countedLeases.Add(lease.Id);
        var (all, failed) = lease.CountFirstAttempts();
        for (var index = 0; index < all; index++)
        {
            health.CountFirstAttempt(ThisNode, failed: index < failed);
        }

        foreach (var _ in lease.FailuresToRetry)
        {
            health.RetryPending(ThisNode);
        }
    }

    public void Committed(Commit commit)
    {
        committedFirstAttempts += commit.Firsts;
        committedFirstFailures += commit.FirstFailures;
    }

    public void RetriesAbandoned(Lease lease, int retries)
    {
        // The retries are pending here only if the lease has been counted.
        if (!countedLeases.Contains(lease.Id))
        {
            return;
        }

        for (var index = 0; index < retries; index++)
        {
            RetryEnded(passedElsewhere: null);
        }
    }

    public void RetryEnded(bool? passedElsewhere) => health.RetryEnded(ThisNode, passedElsewhere);
}
