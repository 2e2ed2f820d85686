namespace ParallelTestSdk.Core.Text;

/// <summary>
/// Measures how a name was mistyped. A slip is a character that is added, dropped or replaced, or two neighbours that
/// are swapped. Letter case does not count.
/// </summary>
internal static class Spelling
{
    /// <returns>The first of the names that is at most one slip away, or null.</returns>
    public static string? OneSlipFrom(string typed, IEnumerable<string> names) =>
        names.FirstOrDefault(name => Slips(typed, name, limit: 1) <= 1);

    /// <returns>The number of slips, or just any number over the limit if there are more.</returns>
    public static int Slips(ReadOnlySpan<char> typed, ReadOnlySpan<char> name, int limit)
    {
        if (Math.Abs(typed.Length - name.Length) > limit)
        {
            return limit + 1;
        }

        // Tests' names share long starts, which need no table.
        var shared = typed.CommonPrefixLength(name);
        return CountInTable(typed[shared..], name[shared..], limit);
    }

    /// <summary>
    /// The optimal string alignment distance. Only the table's cells within the limit of its diagonal are filled, and
    /// only until a whole row is over the limit.
    /// </summary>
    private static int CountInTable(ReadOnlySpan<char> typed, ReadOnlySpan<char> name, int limit)
    {
        var tooMany = limit + 1;
        var twoBack = new int[name.Length + 1];
        var previous = new int[name.Length + 1];
        var current = new int[name.Length + 1];
        for (var column = 0; column <= name.Length; column++)
        {
            previous[column] = column;
        }

        for (var row = 1; row <= typed.Length; row++)
        {
            Array.Fill(current, tooMany);
            current[0] = row;
            var fewest = row;
            var lastColumn = Math.Min(name.Length, row + limit);
            for (var column = Math.Max(1, row - limit); column <= lastColumn; column++)
            {
                var replaced = previous[column - 1] + (IsSame(typed[row - 1], name[column - 1]) ? 0 : 1);
                var addedOrDropped = Math.Min(previous[column], current[column - 1]) + 1;
                var slips = Math.Min(replaced, addedOrDropped);
                if (EndSwapped(typed[..row], name[..column]))
                {
                    slips = Math.Min(slips, twoBack[column - 2] + 1);
                }

                current[column] = slips;
                fewest = Math.Min(fewest, slips);
            }

            if (fewest > limit)
            {
                return tooMany;
            }

            (twoBack, previous, current) = (previous, current, twoBack);
        }

        return previous[name.Length];
    }

    private static bool EndSwapped(ReadOnlySpan<char> one, ReadOnlySpan<char> other) =>
        one.Length > 1 && other.Length > 1 && IsSame(one[^1], other[^2]) && IsSame(one[^2], other[^1]);

    private static bool IsSame(char one, char other) => char.ToUpperInvariant(one) == char.ToUpperInvariant(other);
}
