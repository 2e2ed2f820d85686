using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>The work that waits for this node's workers: all of a plan, or what a shared queue lends it.</summary>
internal interface IBacklog
{
    /// <summary>No more work will come, except what the running batches leave behind.</summary>
    bool IsEmpty { get; }

    /// <summary>How many workers the waiting and running work could keep busy.</summary>
    int UsefulWorkers { get; }

    /// <summary>The workers that it has work planned for.</summary>
    IEnumerable<int> WorkersWithPlannedWork { get; }

    /// <summary>Whether this worker will probably get another batch after the one that it has just taken.</summary>
    bool HasMoreFor(int worker, WorkerRoster roster);

    /// <param name="onlyRetries">The worker is suspected of causing failures, and takes no new work.</param>
    /// <returns>Null if there is nothing for this worker now.</returns>
    Job? Take(int worker, WorkerRoster roster, double now, bool onlyRetries);

    /// <summary>
    /// The worker's batch has ended. The jobs that it leaves behind are added next, and then
    /// <see cref="BatchFinished"/> is emitted.
    /// </summary>
    void Finished(int worker, HostJournal journal, double now);

    void Add(Job job);

    /// <summary>Removes and returns the jobs that still wait, for a run that has ended without them.</summary>
    List<Job> Abandon();
}
