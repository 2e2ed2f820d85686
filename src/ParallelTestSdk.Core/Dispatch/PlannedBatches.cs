using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Batches that were cut beforehand, which go in order to whichever worker is free.</summary>
internal sealed class PlannedBatches(IEnumerable<IReadOnlyList<Unit>> planned) : IWorkSource
{
    private readonly Queue<IReadOnlyList<Unit>> batches = new(planned);

    public int MaxBatchesLeft => batches.Count;

    public IEnumerable<int> WorkersWithPlannedWork => [];

    public IReadOnlyList<Unit>? Take(int worker, WorkerRoster roster, double now) =>
        batches.TryDequeue(out var batch) ? batch : null;

    public void Finished(int worker, HostJournal journal, double now)
    {
        // The batches do not adapt to measured times.
    }
}
