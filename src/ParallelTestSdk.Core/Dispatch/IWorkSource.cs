using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Where a run's planned units come from.</summary>
internal interface IWorkSource
{
    /// <summary>How many more batches it could give; 0 when it is empty.</summary>
    int MaxBatchesLeft { get; }

    /// <summary>The workers that it has work planned for.</summary>
    IEnumerable<int> WorkersWithPlannedWork { get; }

    /// <returns>Null if there is nothing for this worker now.</returns>
    IReadOnlyList<Unit>? Take(int worker, WorkerRoster roster, double now);

    /// <summary>The batch that this worker took last has ended.</summary>
    void Finished(int worker, HostJournal journal, double now);
}
