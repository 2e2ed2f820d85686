using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>All work that waits: the plan's, and what crashes and retries add. It keeps the rules on what may run together.</summary>
internal sealed class Backlog : IBacklog
{
    private readonly IWorkSource source;
    private readonly List<Job> urgent = [];
    private readonly List<Job> last = [];
    private readonly Dictionary<int, Job> running = [];

    /// <param name="plan">Null for the user's request as it stands.</param>
    /// <param name="source">Gives out the units in place of the plan's shares or queue.</param>
    public Backlog(Plan? plan, IWorkSource? source = null)
    {
        this.source = source
            ?? (plan is { Shares: null } ? new ShrinkingQueue(plan) : new FixedShares(plan?.Shares ?? []));
        if (plan is null)
        {
            urgent.Add(new([]));
            return;
        }

        var first = Grouping
            .ByWeight(plan.First.Where(unit => !unit.Alone), Math.Max(1, plan.Workers), unit => unit.Seconds)
            .Prepend([.. plan.First.Where(unit => unit.Alone)]);
        urgent.AddRange(first.Where(units => units.Count > 0).Select(units => new Job(units)));
        if (plan.Alone.Count > 0)
        {
            last.Add(new(plan.Alone));
        }
    }

    public bool IsEmpty => source.Width + urgent.Count + last.Count == 0;

    /// <summary>How many workers the waiting and running work could keep busy.</summary>
    public int Width => Math.Max(source.Width + urgent.Count + running.Count, last.Count > 0 ? 1 : 0);

    public IEnumerable<int> Awaited => source.Awaited;

    /// <summary>Whether this worker will probably get another batch after the one that it has just taken.</summary>
    public bool HasMoreFor(int worker, WorkerRoster roster) =>
        source.Awaited.Contains(worker)
        || (!source.Awaited.Any() && source.Width > roster.WaitingBesides(worker))
        || (last.Count > 0 && worker == roster.Present.Min());

    public void Add(Job job) => (job.Alone ? last : urgent).Add(job);

    /// <param name="onlyRetries">The worker is in doubt, and takes no new work.</param>
    public Job? Take(int worker, WorkerRoster roster, double now, bool onlyRetries)
    {
        if (running.Count == 1 && running.Values.First().Alone)
        {
            return null;
        }

        bool MayStart(Job job) =>
            job.NotBefore <= now
            && (job.AvoidWorker != worker || roster.Count == 1)
            && (!onlyRetries || job.Attempt > 1)
            && (job.Alone ? running.Count == 0 : !SharesAUnit(job));
        var job = Remove(urgent, MayStart)
            ?? (!onlyRetries && source.Take(worker, roster, now) is { } units ? new Job(units) : null)
            ?? (source.Width == 0 || onlyRetries ? Remove(last, MayStart) : null);
        if (job is not null)
        {
            running[worker] = job;
        }

        return job;
    }

    public void Finished(int worker, HostJournal journal, double now)
    {
        running.Remove(worker);
        source.Finished(worker, journal, now);
    }

    /// <summary>Gives up the jobs that wait, for a run that has ended without them.</summary>
    public List<Job> Abandon()
    {
        List<Job> jobs = [.. urgent, .. last];
        urgent.Clear();
        last.Clear();
        return jobs;
    }

    private static Job? Remove(List<Job> jobs, Predicate<Job> which)
    {
        if (jobs.FindIndex(which) is not (>= 0 and var index))
        {
            return null;
        }

        var job = jobs[index];
        jobs.RemoveAt(index);
        return job;
    }

    private bool SharesAUnit(Job job)
    {
        var names = job.Units.Select(unit => unit.Name).ToHashSet();
        return running.Values.Any(other => other.Units.Any(unit => names.Contains(unit.Name)));
    }
}
