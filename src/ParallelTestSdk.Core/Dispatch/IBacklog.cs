using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>The work that waits for this node's workers: all of a plan, or what a shared queue lends it.</summary>
internal interface IBacklog
{
    /// <summary>No more work will come but from the batches that run.</summary>
    bool IsEmpty { get; }

    /// <summary>How many workers the waiting and running work could keep busy.</summary>
    int Width { get; }

    /// <summary>The workers that it has work planned for.</summary>
    IEnumerable<int> Awaited { get; }

    bool HasMoreFor(int worker, WorkerRoster roster);

    /// <returns>Null if there is nothing for this worker now.</returns>
    Job? Take(int worker, WorkerRoster roster, double now, bool onlyRetries);

    /// <summary>The worker's batch has ended. What it leaves is added next, before <see cref="BatchFinished"/>.</summary>
    void Finished(int worker, HostJournal journal, double now);

    void Add(Job job);

    List<Job> Abandon();
}
