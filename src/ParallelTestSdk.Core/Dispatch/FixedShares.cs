using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>One batch for each worker, as planned.</summary>
internal sealed class FixedShares(IReadOnlyList<IReadOnlyList<Unit>> planned) : IWorkSource
{
    private readonly Dictionary<int, IReadOnlyList<Unit>> shares = Enumerable
        .Range(1, planned.Count)
        .Where(worker => planned[worker - 1].Count > 0)
        .ToDictionary(worker => worker, worker => planned[worker - 1]);

    public int MaxBatchesLeft => shares.Count;

    public IEnumerable<int> WorkersWithPlannedWork => shares.Keys;

    /// <summary>
    /// A worker takes its own share. After that it takes the share of an absent worker: one that is retired, or whose
    /// number another project holds.
    /// </summary>
    public IReadOnlyList<Unit>? Take(int worker, WorkerRoster roster, double now)
    {
        var owner = shares.ContainsKey(worker) ? worker : shares.Keys.FirstOrDefault(other => !roster.IsPresent(other));
        shares.Remove(owner, out var share);
        return share;
    }

    public void Finished(int worker, HostJournal journal, double now)
    {
        // Fixed shares do not adapt to measured times.
    }
}
