using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Workers take the longest units that are left, in batches that shrink toward the end.</summary>
internal sealed class ShrinkingQueue(Plan plan) : IWorkSource
{
    /// <summary>A unit joins a batch if its weight divided by this still fits: half of it may stick out.</summary>
    private const double OvershootDivisor = 2;

    /// <summary>A worker's last batch has no successor to make up for an overshoot, so the fit is tighter.</summary>
    private const double LastBatchOvershootDivisor = 1.1;

    private readonly LinkedList<Unit> waiting = new(
        plan.Units.OrderByDescending(unit => unit.Seconds).ThenBy(unit => StableHash.Of(unit.Name))
    );
    private readonly BatchSizer sizer = new(plan.HasTimes, plan.HostCost);
    private double weightLeft = plan.Units.Sum(unit => unit.Seconds);

    public int MaxBatchesLeft => waiting.Count;

    public IEnumerable<int> WorkersWithPlannedWork => [];

    public IReadOnlyList<Unit>? Take(int worker, WorkerRoster roster, double now)
    {
        if (waiting.Count == 0)
        {
            return null;
        }

        // Batches are sized for all planned workers, even if another project still holds some of their numbers. In a
        // run that may grow, as much is left for as many again.
        var mayJoin = Math.Max(plan.Workers, Math.Min(plan.MaxWorkers, 2 * Math.Max(plan.Workers, roster.Count)));
        var workers = Math.Max(1, Math.Min(mayJoin, roster.Usable));
        var target = sizer.Next(weightLeft, workers, now);

        // A unit is left for each worker that has had no batch yet. Otherwise a first run would learn from one host.
        var maxUnits = Math.Max(1, waiting.Count - roster.CountUnusedBesides(worker));
        var (units, weight) = RemoveUnits(target, maxUnits);
        if (DiagnosticLog.IsOn)
        {
            var pace = sizer.SecondsPerWeight is { } seconds ? $"{seconds:0.###}" : "unknown";
            DiagnosticLog.Write(
                $"worker {worker} takes {Words.Count(units.Count, "unit")} (at most {maxUnits}) of weight "
                    + $"{weight:0.###} from the queue's {weightLeft:0.###}. The target was {target.Weight:0.###}: "
                    + $"{target.Reason} (workers: {workers}, host cost: {sizer.HostCost:0.###} s, "
                    + $"seconds per weight: {pace})"
            );
        }

        weightLeft -= weight;
        sizer.Taken(worker, weight, now);
        return units;
    }

    public void Finished(int worker, HostJournal journal, double now) => sizer.Finished(worker, journal, now);

    private (List<Unit> Units, double Weight) RemoveUnits(BatchTarget target, int maxUnits)
    {
        var units = new List<Unit>();
        var weight = 0.0;
        var divisor = target.IsLast ? LastBatchOvershootDivisor : OvershootDivisor;
        var candidate = waiting.First;
        while (candidate is not null && units.Count < maxUnits && weight < target.Weight)
        {
            var next = candidate.Next;
            var fits = weight + (candidate.Value.Seconds / divisor) <= target.Weight;
            if (units.Count == 0 || fits || RestIsNotWorthAHost(weight))
            {
                MoveToBatch(candidate);
            }
            else if (!target.IsLast)
            {
                // Shorter units would fit, but they are kept for the last batches, where they even out the workers.
                break;
            }

            candidate = next;
        }

        while (units.Count < maxUnits && waiting.First is { } longest && RestIsNotWorthAHost(weight))
        {
            MoveToBatch(longest);
        }

        return (units, weight);

        void MoveToBatch(LinkedListNode<Unit> entry)
        {
            units.Add(entry.Value);
            weight += entry.Value.Seconds;
            waiting.Remove(entry);
        }
    }

    /// <summary>Whether what would be left is quicker to run than another host is to start.</summary>
    private bool RestIsNotWorthAHost(double weightTaken) =>
        sizer.SecondsPerWeight is { } secondsPerWeight
        && (weightLeft - weightTaken) * secondsPerWeight < sizer.HostCost / 2;
}
