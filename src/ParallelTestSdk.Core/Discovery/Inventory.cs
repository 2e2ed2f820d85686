namespace ParallelTestSdk.Core.Discovery;

internal sealed record TestClass(string Name, IReadOnlyList<TestEntry> Tests);

/// <summary>
/// The tests that a run is expected to report. Its classes are in an order that no machine or culture changes.
/// </summary>
internal sealed class Inventory
{
    public Inventory(string assembly, IEnumerable<TestEntry> tests)
    {
        Assembly = assembly;
        Tests = [.. tests.DistinctBy(test => test.Key)];
        Classes =
        [
            .. Tests
                .GroupBy(test => test.Class)
                .Select(group => new TestClass(group.Key, [.. group]))
                .OrderBy(group => group.Name, StringComparer.Ordinal),
        ];
    }

    public string Assembly { get; }

    public IReadOnlyList<TestEntry> Tests { get; }

    public IReadOnlyList<TestClass> Classes { get; }

    /// <summary>Applies the include and exclude lists; exclusion wins.</summary>
    public Inventory Select(NameList? include, NameList? exclude)
    {
        if (include is null && exclude is null)
        {
            return this;
        }

        var selected = new List<TestEntry>();
        foreach (var test in Tests)
        {
            // Both lists are asked about every test, since each notes which of its lines have matched.
            var isIncluded = include is null || include.Contains(Assembly, test);
            var isExcluded = exclude is not null && exclude.Contains(Assembly, test);
            if (isIncluded && !isExcluded)
            {
                selected.Add(test);
            }
        }

        return new Inventory(Assembly, selected);
    }
}
