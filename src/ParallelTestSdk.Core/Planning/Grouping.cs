using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Planning;

/// <summary>Deals units into a fixed number of shares. The result depends on nothing but the arguments.</summary>
internal static class Grouping
{
    /// <summary>Takes the units from heaviest to lightest, and adds each to the share that weighs least.</summary>
    /// <param name="handicap">
    /// Extra weight for the share at an index. It counts from the share's first unit on, so that each share gets a unit
    /// before any gets two.
    /// </param>
    public static List<Unit>[] ByWeight(
        IEnumerable<Unit> units,
        int count,
        Func<Unit, double> weight,
        Func<int, double>? handicap = null
    )
    {
        var shares = EmptyShares(count);
        var lightestFirst = new PriorityQueue<int, (double Load, int Index)>(
            Enumerable.Range(0, count).Select(index => (index, (0.0, index)))
        );
        foreach (var unit in units.OrderByDescending(weight).ThenBy(unit => unit.Name, StringComparer.Ordinal))
        {
            lightestFirst.TryDequeue(out var index, out var priority);
            shares[index].Add(unit);
            var load = priority.Load + weight(unit);
            if (handicap is not null && shares[index].Count == 1)
            {
                load += handicap(index);
            }

            lightestFirst.Enqueue(index, (load, index));
        }

        return shares;
    }

    /// <summary>Goes by name and seed alone, so a unit keeps its share when others come and go.</summary>
    public static List<Unit>[] ByHash(IEnumerable<Unit> units, int count, string seed)
    {
        var shares = EmptyShares(count);
        foreach (var unit in units.OrderBy(unit => unit.Name, StringComparer.Ordinal))
        {
            var index = StableHash.Of($"{seed}\n{unit.Name}") % (ulong)count;
            shares[index].Add(unit);
        }

        return shares;
    }

    private static List<Unit>[] EmptyShares(int count) => [.. Enumerable.Range(0, count).Select(_ => new List<Unit>())];
}
