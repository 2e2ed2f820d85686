using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Planning;

/// <summary>Deals units into a fixed number of shares. The result depends on nothing but the arguments.</summary>
internal static class Grouping
{
    /// <summary>The heaviest unit first, each to the lightest share.</summary>
    /// <param name="handicap">What a share weighs beyond its units, by its index. Each share still gets a unit before any gets two.</param>
    public static List<Unit>[] ByWeight(
        IEnumerable<Unit> units,
        int count,
        Func<Unit, double> weight,
        Func<int, double>? handicap = null
    )
    {
        var shares = Empty(count);
        var lightest = new PriorityQueue<int, (double Load, int Index)>(
            Enumerable.Range(0, count).Select(index => (index, (0.0, index)))
        );
        foreach (var unit in units.OrderByDescending(weight).ThenBy(unit => unit.Name, StringComparer.Ordinal))
        {
            lightest.TryDequeue(out var index, out var state);
            shares[index].Add(unit);
            lightest.Enqueue(
                index,
                (state.Load + weight(unit) + (shares[index].Count == 1 ? handicap?.Invoke(index) ?? 0 : 0), index)
            );
        }

        return shares;
    }

    /// <summary>By name and seed alone, so a unit keeps its share when others come and go.</summary>
    public static List<Unit>[] ByHash(IEnumerable<Unit> units, int count, string seed)
    {
        var shares = Empty(count);
        foreach (var unit in units.OrderBy(unit => unit.Name, StringComparer.Ordinal))
        {
            shares[StableHash.Of($"{seed}\n{unit.Name}") % (ulong)count].Add(unit);
        }

        return shares;
    }

    private static List<Unit>[] Empty(int count) => [.. Enumerable.Range(0, count).Select(_ => new List<Unit>())];
}
