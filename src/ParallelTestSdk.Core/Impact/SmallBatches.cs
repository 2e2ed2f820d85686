using ParallelTestSdk.Core.Planning;

namespace ParallelTestSdk.Core.Impact;

/// <summary>
/// Cuts a plan into small batches. A receipt covers a whole host, since a class may use what an earlier one has cached.
/// So the fewer classes share a host, the fewer run after a change.
/// </summary>
internal static class SmallBatches
{
    /// <summary>A batch of this length keeps the hosts' start-ups to about a sixth of the run.</summary>
    private const double BatchInHostCosts = 5;

    private const int BatchesPerWorkerWithoutTimes = 8;

    /// <param name="overlap">How many classes a host runs at once.</param>
    /// <param name="keepApart">Whether a class is unlikely to earn a receipt.</param>
    public static Plan Of(Plan plan, double overlap, Func<string, bool> keepApart)
    {
        if (plan.Units.Count == 0)
        {
            return plan.AllUnits.Any() ? plan : plan with { How = "nothing is left to run" };
        }

        var total = plan.Units.Sum(unit => unit.Seconds);
        var perWorker = plan.HasTimes
            ? Math.Round(total / plan.Workers / (BatchInHostCosts * plan.HostCost * Math.Max(1, overlap)))
            : BatchesPerWorkerWithoutTimes;
        var count = Math.Max(1, perWorker) * plan.Workers;
        var batches = plan
            .Units.GroupBy(unit => unit.Tests.Any(test => keepApart(test.Class)))
            .SelectMany(units => Cut([.. units], total / count, eachAlone: count >= plan.Units.Count))
            .OrderByDescending(batch => batch.Sum(unit => unit.Seconds))
            .ToList();
        return plan with
        {
            Batches = batches,
            Shares = null,
            Workers = Math.Min(plan.Workers, Math.Max(batches.Count, plan.First.Count)),
            MaxWorkers = 0,
            MayRebalance = false,
            How = plan.First.Count > 0 ? "in small batches; last run's failures first" : "in small batches",
        };
    }

    /// <summary>Neighbours by name tend to test the same code, and stay neighbours from run to run.</summary>
    private static List<List<Unit>> Cut(List<Unit> units, double size, bool eachAlone)
    {
        var batches = new List<List<Unit>>();
        List<Unit>? open = null;
        var room = 0.0;
        foreach (var unit in units.OrderBy(unit => unit.Name, StringComparer.Ordinal))
        {
            if (eachAlone || (size > 0 && unit.Seconds >= size))
            {
                batches.Add([unit]);
                continue;
            }

            if (open is null || unit.Seconds / 2 > room)
            {
                open = [];
                batches.Add(open);
                room += size;
            }

            open.Add(unit);
            room -= unit.Seconds;
        }

        return batches;
    }
}
