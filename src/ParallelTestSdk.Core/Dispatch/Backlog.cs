using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>
/// All work that waits on this node: the plan's, and what crashes and retries add. It enforces the rules on what may
/// run at the same time.
/// </summary>
internal sealed class Backlog : IBacklog
{
    private readonly IWorkSource source;

    /// <summary>The jobs that go ahead of the source's units.</summary>
    private readonly List<Job> urgentJobs = [];

    /// <summary>The jobs that must run alone, and so wait until the source is empty.</summary>
    private readonly List<Job> lastJobs = [];

    private readonly Dictionary<int, Job> runningByWorker = [];

    /// <param name="plan">Null to run the user's request unchanged, as one job.</param>
    /// <param name="source">Gives out the units in place of the plan's shares or queue.</param>
    public Backlog(Plan? plan, IWorkSource? source = null)
    {
        this.source = source ?? SourceOf(plan);
        if (plan is null)
        {
            urgentJobs.Add(new Job(Units: []));
            return;
        }

        AddFirstUnits(plan);
        if (plan.Alone.Count > 0)
        {
            lastJobs.Add(new Job(plan.Alone));
        }
    }

    public bool IsEmpty => source.MaxBatchesLeft + urgentJobs.Count + lastJobs.Count == 0;

    public int UsefulWorkers
    {
        get
        {
            var sideBySide = source.MaxBatchesLeft + urgentJobs.Count + runningByWorker.Count;
            var alone = lastJobs.Count > 0 ? 1 : 0;
            return Math.Max(sideBySide, alone);
        }
    }

    public IEnumerable<int> WorkersWithPlannedWork => source.WorkersWithPlannedWork;

    public bool HasMoreFor(int worker, WorkerRoster roster)
    {
        if (source.WorkersWithPlannedWork.Contains(worker))
        {
            return true;
        }

        var isOpenToAnyWorker = !source.WorkersWithPlannedWork.Any();
        if (isOpenToAnyWorker && source.MaxBatchesLeft > roster.CountUnusedBesides(worker))
        {
            return true;
        }

        // Idle workers are served in order, so the lowest number gets the jobs that run alone.
        return lastJobs.Count > 0 && worker == roster.Present.Min();
    }

    public void Add(Job job)
    {
        if (RemoveFirst(lastJobs, job.CanJoin) is { } waiting)
        {
            lastJobs.Add(waiting.Join(job));
        }
        else if (job.Alone)
        {
            lastJobs.Add(job);
        }
        else
        {
            urgentJobs.Add(job);
        }
    }

    /// <summary>Lets any worker have what a running job has given back.</summary>
    /// <param name="kept">What is left of that job.</param>
    public void TakeBack(int worker, Job kept, Job given)
    {
        runningByWorker[worker] = kept;
        urgentJobs.Add(given);
    }

    public Job? Take(int worker, WorkerRoster roster, double now, bool onlyRetries)
    {
        var aJobRunsAlone = runningByWorker.Count == 1 && runningByWorker.Values.First().Alone;
        if (aJobRunsAlone)
        {
            return null;
        }

        var job = RemoveFirst(urgentJobs, MayStart);
        if (job is null && !onlyRetries)
        {
            var units = source.Take(worker, roster, now);
            job = units is null ? null : new Job(units);
        }

        if (job is null && (source.MaxBatchesLeft == 0 || onlyRetries))
        {
            job = RemoveFirst(lastJobs, MayStart);
        }

        // What is left may be the share of a suspect worker, which waits for the outcome of this very retry.
        job ??= RemoveFirst(lastJobs, waiting => waiting.Attempt > 1 && MayStart(waiting));

        if (job is not null)
        {
            runningByWorker[worker] = job;
        }

        return job;

        bool MayStart(Job waiting)
        {
            var isDue = waiting.NotBefore <= now;
            var suitsWorker = waiting.AvoidWorker != worker || roster.Count == 1;
            var isAllowed = !onlyRetries || waiting.Attempt > 1;
            return isDue && suitsWorker && isAllowed && FitsBesideRunningJobs(waiting);
        }
    }

    public void Finished(int worker, HostJournal journal, double now)
    {
        runningByWorker.Remove(worker);
        source.Finished(worker, journal, now);
    }

    public List<Job> Abandon()
    {
        List<Job> jobs = [.. urgentJobs, .. lastJobs];
        urgentJobs.Clear();
        lastJobs.Clear();
        return jobs;
    }

    private static IWorkSource SourceOf(Plan? plan)
    {
        if (plan?.Batches is { } batches)
        {
            return new PlannedBatches(batches);
        }

        if (plan is { Shares: null })
        {
            return new ShrinkingQueue(plan);
        }

        return new FixedShares(plan?.Shares ?? []);
    }

    private static Job? RemoveFirst(List<Job> jobs, Predicate<Job> matches)
    {
        var index = jobs.FindIndex(matches);
        if (index < 0)
        {
            return null;
        }

        var job = jobs[index];
        jobs.RemoveAt(index);
        return job;
    }

    /// <summary>Adds the units that the plan puts first: one job of those that run alone, then one a worker.</summary>
    private void AddFirstUnits(Plan plan)
    {
        var alone = plan.First.Where(unit => unit.Alone).ToList();
        if (alone.Count > 0)
        {
            urgentJobs.Add(new Job(alone));
        }

        var others = plan.First.Where(unit => !unit.Alone);
        foreach (var units in Grouping.ByWeight(others, Math.Max(1, plan.Workers), unit => unit.Seconds))
        {
            if (units.Count > 0)
            {
                urgentJobs.Add(new Job(units));
            }
        }
    }

    private bool FitsBesideRunningJobs(Job job)
    {
        if (job.Alone)
        {
            return runningByWorker.Count == 0;
        }

        // Parts of one unit have the same name, and must never run at the same time.
        var names = job.Units.Select(unit => unit.Name).ToHashSet();
        return !runningByWorker.Values.Any(other => other.Units.Any(unit => names.Contains(unit.Name)));
    }
}
