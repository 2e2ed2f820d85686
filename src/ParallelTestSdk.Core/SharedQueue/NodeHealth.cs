using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>Judges a whole node as <see cref="WorkerHealth"/> does a worker, since the dispatcher never retires its last one.</summary>
internal sealed class NodeHealth
{
    private const int Self = 1;

    private readonly WorkerHealth health = new();
    private readonly HashSet<long> counted = [];
    private (int All, int Failed) committed;

    public bool IsInDoubt => health.IsInDoubt(Self);

    /// <returns>Why the node should take no more work, or null. Where tests fail as often elsewhere, it is not at fault.</returns>
    public string? Fault(QueueStatus run) =>
        (double)committed.Failed / Math.Max(1, committed.All)
        > 3.0 * (run.FirstFailures - committed.Failed) / Math.Max(1, run.Firsts - committed.All)
            ? health.Fault(Self)
            : null;

    /// <summary>Counts a finished lease ahead of its commit, or a broken node would have taken more by then.</summary>
    public void Finished(Lease lease)
    {
        if (lease.Parcel is null && counted.Add(lease.Id))
        {
            var (all, failed) = lease.Firsts;
            Enumerable.Range(0, all).ToList().ForEach(index => health.FirstAttempt(Self, index < failed));
            lease.Failures.ToList().ForEach(_ => health.RetryPending(Self));
        }
    }

    public void Committed(Commit commit) =>
        committed = (committed.All + commit.Firsts, committed.Failed + commit.FirstFailures);

    public void GaveUp(Lease lease, int retries) =>
        Enumerable.Range(0, counted.Contains(lease.Id) ? retries : 0).ToList().ForEach(_ => RetryEnded(null));

    public void RetryEnded(bool? passedElsewhere) => health.RetryEnded(Self, passedElsewhere);
}
