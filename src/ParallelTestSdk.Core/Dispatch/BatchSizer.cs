using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>
/// How much a worker should take from a queue: most of its fair share of what is left, so that batches shrink and a
/// wrong estimate is made up for later, but never so little that starting the host is much of the batch.
/// </summary>
/// <param name="hasTimes">False if weights only count tests, until finished batches show what a test costs.</param>
internal sealed class BatchSizer(bool hasTimes, double hostCost)
{
    private readonly Dictionary<int, (double Weight, double Since)> taken = [];
    private double weightDone;
    private double secondsDone;
    private int batchesDone;

    public double HostCost { get; private set; } = hostCost;

    /// <summary>Seconds for each unit of weight, or null while that is not known.</summary>
    public double? Scale =>
        batchesDone > 0 ? Math.Max(secondsDone, 0.001) / weightDone
        : hasTimes ? 1
        : null;

    /// <returns>The weight to take, and whether this should be the worker's last batch.</returns>
    public (double Weight, bool IsLast) Next(double weightLeft, int workers, double now)
    {
        if (workers == 1)
        {
            return (weightLeft, true);
        }

        if (Scale is not { } scale)
        {
            return ((weightLeft + taken.Values.Sum(batch => batch.Weight)) / workers / 2, false);
        }

        // Without times, a batch that is overdue is as likely as not to need as long again.
        var underWay = taken.Values.Sum(batch =>
            (batch.Weight * scale) + HostCost - (now - batch.Since) is var left && left < 0 && !hasTimes
                ? -left / 2
                : Math.Clamp(left, 0, batch.Weight * scale)
        );
        var fair = Math.Min(weightLeft * scale, ((weightLeft * scale) + underWay) / workers);
        var (share, least) = hasTimes ? (0.6, 4 * HostCost) : (0.5, 2.5 * HostCost);
        return fair <= 1.5 * least
            ? (Math.Max(fair, HostCost) / scale, true)
            : (Math.Max(fair * share, least) / scale, false);
    }

    public void Taken(int worker, double weight, double now) => taken[worker] = (weight, now);

    public void Finished(int worker, HostJournal journal, double now)
    {
        if (taken.Remove(worker, out var batch) && journal is { Closed: not null, Tests: [var first, ..] })
        {
            var testing = journal.Tests.Max(span => span.End ?? span.Start) - first.Start;
            (weightDone, secondsDone, batchesDone) = (
                weightDone + batch.Weight,
                secondsDone + testing,
                batchesDone + 1
            );

            // The least seen, since a class's fixture and a crowd of starting hosts both hide in the rest.
            var cost = Math.Max(0.05, now - batch.Since - testing);
            HostCost = batchesDone == 1 && !hasTimes ? cost : Math.Min(HostCost, cost);
        }
    }
}
