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
    public Inventory Select(ListMatch? included, ListMatch? excluded)
    {
        if (included is null && excluded is null)
        {
            return this;
        }

        var wanted = included is null ? Tests : Tests.Where(included.Tests.Contains);
        return new Inventory(Assembly, wanted.Except(excluded?.Tests ?? Enumerable.Empty<TestEntry>()));
    }
}
