using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>
/// The dispatcher's side of a shared queue. It never waits for the server: a worker that finds no job is noted, and
/// gets one when the <see cref="QueueExchange"/> has brought a lease.
/// </summary>
/// <param name="wake">Says that there is something to send or to ask for.</param>
internal sealed class SharedBacklog(Action wake) : IBacklog
{
    /// <summary>The seconds for which a retry that came back to its own node waits for another worker.</summary>
    private const double Patience = 5;

    private const int MaxNews = 100;

    private readonly HashSet<int> asked = [];

    public List<Lease> Leases { get; } = [];

    public QueueStatus Status
    {
        get;
        set => (field, HasEnded) = (value, HasEnded || value.IsOver);
    } = new();

    /// <summary>It stays so for this node, even if another starts a re-run.</summary>
    public bool HasEnded { get; private set; }

    /// <summary>The idle workers, and whether each takes only retries.</summary>
    public Dictionary<int, bool> Wanting { get; } = [];

    public List<FailureNews> News { get; } = [];

    /// <summary>What failed outside any lease.</summary>
    public List<string> Faults { get; } = [];

    public string? StoppedBecause { get; private set; }

    /// <summary>The stop has failed this node. One that comes when the dispatcher has finished does not do so by itself.</summary>
    public bool StopHasFailed { get; private set; }

    /// <summary>The lease that events belong to while its batch is settled, whichever worker they name.</summary>
    public Lease? Settling { get; set; }

    /// <summary>Not before the whole run is over, since any other node's work may come back.</summary>
    public bool IsEmpty => HasEnded && Leases.Count == 0;

    public int Width =>
        HasEnded ? 0 : Status.Waiting + Leases.Count + Leases.Count(lease => lease.Jobs is [{ AvoidWorker: > 0 }]);

    public IEnumerable<int> Awaited => [];

    public bool HasMoreFor(int worker, WorkerRoster roster) => Status.Waiting > Status.Workers;

    public Job? Take(int worker, WorkerRoster roster, double now, bool onlyRetries)
    {
        // One job of a lease at a time, as its jobs may be parts of one unit. What is leased must run, even on a worker in doubt.
        var lease = Leases.Find(lease =>
            lease is { Worker: 0, Jobs: [var next, ..] }
            && (next.AvoidWorker != worker || roster.Count == 1 || now - lease.Since > Patience)
        );
        if (lease is null)
        {
            Wanting[worker] = onlyRetries;
            if (asked.Add(worker))
            {
                wake();
            }

            return null;
        }

        var job = lease.Jobs[0];
        lease.Jobs.RemoveAt(0);
        lease.Worker = worker;
        Wanting.Remove(worker);
        asked.Remove(worker);
        return job;
    }

    public void Finished(int worker, HostJournal journal, double now)
    {
        Settling = Leases.Find(lease => lease.Worker == worker)!;
        Settling.Worker = 0;
    }

    /// <summary>What a crash left stays here. A retry goes back to the queue, for another node.</summary>
    public void Add(Job job) => (job.Attempt > Settling!.First.Attempt ? Settling.Retries : Settling.Jobs).Add(job);

    /// <summary>What is leased is cut short or given back by the courier.</summary>
    public List<Job> Abandon() => [];

    /// <summary>For <see cref="EventStream.Hold"/>.</summary>
    public bool Hold(RunEvent happened)
    {
        switch (happened)
        {
            case RunStopped stopped:
                StoppedBecause = stopped.Why;
                wake();
                return false;
            case BatchStarted started:
                RunningOn(started.Batch.Worker)?.Events.Add(happened);
                return false;
            case BatchFinished finished:
                Settling!.Events.Add(happened);
                Settling.Cut |= StoppedBecause is not null && !finished.Complete;
                Settling = null;
                wake();
                return false;
            case TestFinished test when (Settling ?? RunningOn(test.Worker)) is { } lease:
                lease.Events.Add(happened);
                if (test.Result.Outcome == Outcome.Failed && !lease.Lost)
                {
                    lease.Failing++;
                    Announce(test.Result);
                }

                return true;
            case AttemptFailed attempt when (Settling ?? RunningOn(attempt.Worker)) is { } lease:
                lease.Events.Add(happened);
                return true;
            case RunFailed when Settling is not null:
                Settling.Events.Add(happened);
                return true;
            case RunFailed fault when fault.Text != StoppedBecause:
                // That this node stopped is no fault of the run: the others go on.
                Faults.Add(fault.Text);
                wake();
                return false;
            case RunFailed:
                StopHasFailed = true;
                return false;
            default:
                return false;
        }
    }

    private Lease? RunningOn(int worker) => Leases.Find(lease => lease.Worker == worker);

    private void Announce(TestResult failure)
    {
        if (News.Count < MaxNews)
        {
            News.Add(new(TextBudget.Cut(failure.Test.FullName, 1000), TextBudget.Cut(failure.Message ?? "", 1000)));
        }

        wake();
    }
}
