using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>A test of xUnit or MSTest.</summary>
internal sealed class AdapterTest(WireTest test, string className, string method)
    : TestEntry(test.Id, className, method, test.DisplayName)
{
    public bool IsMSTest { get; } = TestNames.IsMSTest(test.Adapter);
}

/// <summary>Selects the tests of xUnit and MSTest with a VSTest filter.</summary>
internal sealed class FilterSelector(Inventory inventory, string? userFilter, string adapter, ClassNames classNames)
    : Selector(classNames)
{
    private const string FullName = "FullyQualifiedName";

    private readonly Dictionary<string, List<TestEntry>> rowsByMethod = inventory
        .Tests.GroupBy(test => test.Method)
        .ToDictionary(method => method.Key, method => method.ToList());

    /// <summary>
    /// A filter of one property and one operator is a hash look-up, and any other is tried term by term on each
    /// test. Discovery has applied the user's filter, so it is repeated only where it may tell rows apart.
    /// </summary>
    private readonly bool userFilterTellsRows = userFilter is not null && !NamesOnlyMethods(userFilter);

    public override bool ReportsOnTestThread => TestNames.IsMSTest(adapter);

    protected override IEnumerable<(string Path, string Value)> SerialSettings =>
        TestNames.IsXunit(adapter) ? [("xUnit/ParallelizeTestCollections", "false")] : [];

    /// <summary>
    /// Gives the same tie to methods that no filter tells apart. Their classes then stay in one unit, where else each
    /// of two hosts would run them all.
    /// </summary>
    public static ILookup<string, string> TiesByMethod(IReadOnlyCollection<string> methods)
    {
        var ties = new List<(string Method, string Tie)>();
        foreach (var method in methods.Where(method => !NameParts.IsOnePart(method)))
        {
            var picked = FilterCondition.PickedWith(method, methods);
            if (picked.Count > 1)
            {
                ties.AddRange(picked.Select(other => (other, $"the names that a filter takes for {method.Trim()}")));
            }
        }

        return ties.Distinct().ToLookup(tied => tied.Method, tied => tied.Tie);
    }

    public override Share Select(IReadOnlyList<TestEntry> tests)
    {
        if (tests.Count == inventory.Tests.Count)
        {
            return new Share(userFilter, Settings: []);
        }

        var terms = tests.GroupBy(test => test.Method).Select(TermFor).ToList();

        // The parts of a name may also be in that of a test which the user's filter has kept out of the inventory.
        var selectsByParts = userFilter is not null && tests.Any(test => !NameParts.IsOnePart(test.Method));
        if (userFilterTellsRows || selectsByParts)
        {
            return new Share($"({userFilter})&({FilterCondition.Join('|', terms)})", Settings: []);
        }

        // A chain of nothing but whole names becomes a hash look-up, and so may be of any length.
        var isLookUp = terms.TrueForAll(term => term[0] != '(');
        return new Share(isLookUp ? string.Join('|', terms) : FilterCondition.Join('|', terms), Settings: []);
    }

    public override SuiteRecall? Recall(RunConfig config, SuiteFacts facts, Func<string, string?> setting)
    {
        var ofMSTest = inventory.Tests.Count(test => test is AdapterTest { IsMSTest: true });
        if (ofMSTest == 0)
        {
            return SuiteRecall.ForXunit(config, facts, setting);
        }

        // To stop one adapter would not keep a second from running.
        return ofMSTest == inventory.Tests.Count
            ? SuiteRecall.ForMSTest(config, facts, setting, test => test.Method)
            : null;
    }

    public override WireTest Describe(TestEntry test) => base.Describe(test) with { Adapter = adapter };

    /// <summary>Whether a filter tests nothing but <c>FullyQualifiedName</c>, and so cannot tell rows apart.</summary>
    public static bool NamesOnlyMethods(string filter)
    {
        // With escapes, the filter cannot be split this simply.
        return !filter.Contains('\\') && filter.Split('(', ')', '&', '|').All(TestsFullName);
    }

    private static bool TestsFullName(string condition)
    {
        // A condition without an operator is short for FullyQualifiedName~value.
        var operatorIndex = condition.IndexOfAny(['=', '!', '~']);
        if (operatorIndex < 0)
        {
            return true;
        }

        var property = condition[..operatorIndex].Trim();
        return property.Equals(FullName, StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Selects some rows of one method, or the whole method if a filter cannot name each of them.</summary>
    private string TermFor(IGrouping<string, TestEntry> rows)
    {
        // A method's full name has a dot, so it has a part.
        var wholeMethod = FilterCondition.For(FullName, rows.Key, rowsByMethod.Keys)!;
        var allRows = rowsByMethod[rows.Key];
        if (rows.Count() >= allRows.Count)
        {
            return wholeMethod;
        }

        var property = rows.First() is AdapterTest { IsMSTest: true } ? "Name" : "DisplayName";
        var conditions = new List<string>();
        foreach (var row in rows)
        {
            if (FilterCondition.For(property, row.Name, allRows.Select(other => other.Name)) is not { } condition)
            {
                return wholeMethod;
            }

            conditions.Add(condition);
        }

        return $"({wholeMethod}&({FilterCondition.Join('|', conditions)}))";
    }
}
