using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.SavedRuns;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>
/// Numbers an inventory's test methods. Nodes with the same <see cref="Fingerprint"/> have the same methods, but may
/// have other rows and keys. So the queue names tests by these numbers, and each node runs the rows that it found.
/// </summary>
internal sealed class MethodTable
{
    private readonly List<TestEntry>[] rows;
    private readonly Dictionary<string, int> numbers;

    public MethodTable(Inventory inventory)
    {
        rows =
        [
            .. inventory
                .Tests.GroupBy(test => test.Method)
                .OrderBy(method => method.Key, StringComparer.Ordinal)
                .Select(method => method.ToList()),
        ];
        numbers = Enumerable.Range(0, rows.Length).ToDictionary(number => rows[number][0].Method);
    }

    public IReadOnlyList<TestEntry> this[int number] => rows[number];

    /// <returns>-1 for a row whose generated name hides its method.</returns>
    public int NumberOf(TestEntry test) => numbers.GetValueOrDefault(test.Method, -1);

    /// <summary>This node's rows of the methods in a text that <see cref="Format"/> made.</summary>
    public IReadOnlyList<TestEntry> RowsOf(string methodNumbers) =>
        [.. Parse(methodNumbers).Distinct().SelectMany(number => rows[number])];

    /// <summary>Writes numbers as ascending ranges, such as <c>3-7 12</c>.</summary>
    public static string Format(IEnumerable<int> numbers)
    {
        var sorted = numbers.Distinct().Order().ToList();
        var ranges = new List<string>();
        var start = 0;
        for (var index = 0; index < sorted.Count; index++)
        {
            var rangeGoesOn = index + 1 < sorted.Count && sorted[index + 1] == sorted[index] + 1;
            if (!rangeGoesOn)
            {
                ranges.Add(FormatRange(sorted[start], sorted[index]));
                start = index + 1;
            }
        }

        return string.Join(' ', ranges);
    }

    public static IEnumerable<int> Parse(string text) =>
        text.Split(' ', StringSplitOptions.RemoveEmptyEntries).SelectMany(ParseRange);

    private static string FormatRange(int first, int last) =>
        first == last ? FormattableString.Invariant($"{first}") : FormattableString.Invariant($"{first}-{last}");

    private static IEnumerable<int> ParseRange(string range)
    {
        var ends = Array.ConvertAll(range.Split('-'), end => int.Parse(end, CultureInfo.InvariantCulture));
        return Enumerable.Range(ends[0], ends[^1] - ends[0] + 1);
    }
}
