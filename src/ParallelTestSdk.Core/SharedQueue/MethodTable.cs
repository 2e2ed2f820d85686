using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.SavedRuns;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>
/// Numbers an inventory's test methods. Nodes with one <see cref="Fingerprint"/> have the same methods, though not the
/// same rows or keys, so the queue names tests by these numbers and each node runs the rows that it found itself.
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

    /// <summary>As <c>3-7 12</c>.</summary>
    public static string Format(IEnumerable<int> numbers) =>
        string.Join(
            ' ',
            numbers
                .Distinct()
                .Order()
                .Select((number, index) => (Number: number, Run: number - index))
                .GroupBy(entry => entry.Run, entry => entry.Number)
                .Select(run =>
                    run.Count() == 1
                        ? FormattableString.Invariant($"{run.First()}")
                        : FormattableString.Invariant($"{run.First()}-{run.Last()}")
                )
        );

    public static IEnumerable<int> Parse(string text) =>
        from run in text.Split(' ', StringSplitOptions.RemoveEmptyEntries)
        let ends = Array.ConvertAll(run.Split('-'), end => int.Parse(end, CultureInfo.InvariantCulture))
        from number in Enumerable.Range(ends[0], ends[^1] - ends[0] + 1)
        select number;
}
