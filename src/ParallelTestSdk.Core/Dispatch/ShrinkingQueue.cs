using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Workers take the longest units that are left, in batches that shrink toward the end.</summary>
internal sealed class ShrinkingQueue(Plan plan) : IWorkSource
{
    private readonly LinkedList<Unit> left = new(
        plan.Units.OrderByDescending(unit => unit.Seconds).ThenBy(unit => StableHash.Of(unit.Name))
    );
    private readonly BatchSizer sizer = new(plan.HasTimes, plan.HostCost);
    private double weightLeft = plan.Units.Sum(unit => unit.Seconds);

    public int Width => left.Count;

    public IEnumerable<int> Awaited => [];

    public IReadOnlyList<Unit>? Take(int worker, WorkerRoster roster, double now)
    {
        if (left.Count == 0)
        {
            return null;
        }

        // Sized for all planned workers, though some slots may still be another project's.
        var (target, isLast) = sizer.Next(weightLeft, Math.Max(1, Math.Min(plan.Workers, roster.Usable)), now);

        // Workers that have had nothing yet must each get something, or a first run would learn from one host.
        var most = Math.Max(1, left.Count - roster.WaitingBesides(worker));
        var (units, weight) = (new List<Unit>(), 0.0);
        for (var node = left.First; node is not null && units.Count < most && weight < target; )
        {
            var next = node.Next;
            if (
                units.Count == 0
                || weight + (node.Value.Seconds / (isLast ? 1.1 : 2)) <= target
                || RestIsTooLittle(weight)
            )
            {
                units.Add(node.Value);
                weight += node.Value.Seconds;
                left.Remove(node);
            }
            else if (!isLast)
            {
                // The short units are kept for the end, where they even things out.
                break;
            }

            node = next;
        }

        while (units.Count < most && left.First is { } rest && RestIsTooLittle(weight))
        {
            units.Add(rest.Value);
            weight += rest.Value.Seconds;
            left.RemoveFirst();
        }

        weightLeft -= weight;
        sizer.Taken(worker, weight, now);
        return units;
    }

    public void Finished(int worker, HostJournal journal, double now) => sizer.Finished(worker, journal, now);

    /// <summary>What would be left is quicker to run than another host is to start.</summary>
    private bool RestIsTooLittle(double taken) =>
        sizer.Scale is { } scale && (weightLeft - taken) * scale < sizer.HostCost / 2;
}
