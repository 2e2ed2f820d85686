using System.Text;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>A test of xUnit or MSTest.</summary>
internal sealed class AdapterTest(WireTest test, string className, string method)
    : TestEntry(test.Id, className, method, test.DisplayName)
{
    public bool IsMSTest { get; } = TestNames.IsMSTest(test.Adapter);
}

/// <summary>Selects the tests of xUnit and MSTest with a VSTest filter.</summary>
internal sealed class FilterSelector(Inventory inventory, string? userFilter, string adapter) : Selector
{
    private const string SpecialCharacters = @"\()&|=!~";
    private const int MaxTermsInChain = 8;

    private readonly Dictionary<string, int> rowCounts = inventory
        .Tests.GroupBy(test => test.Method)
        .ToDictionary(method => method.Key, method => method.Count());

    /// <summary>
    /// A filter of one property and one operator is a hash look-up, and any other is tried term by term on each
    /// test. Discovery has applied the user's filter, so it is repeated only where it may tell rows apart.
    /// </summary>
    private readonly bool repeatUserFilter = userFilter is not null && !NamesOnlyMethods(userFilter);

    public override bool ReportsOnTestThread => TestNames.IsMSTest(adapter);

    protected override IEnumerable<(string Path, string Value)> SerialSettings =>
        TestNames.IsXunit(adapter) ? [("xUnit/ParallelizeTestCollections", "false")] : [];

    public static string? FindUnselectableMethod(Inventory inventory) =>
        inventory.Tests.Select(test => test.Method).Distinct().FirstOrDefault(method => !CanSelect(method));

    public override Share Select(IReadOnlyList<TestEntry> tests)
    {
        if (tests.Count == inventory.Tests.Count)
        {
            return new Share(userFilter, Settings: []);
        }

        var terms = tests.GroupBy(test => test.Method).Select(TermFor).ToList();
        return new Share(JoinTerms(terms), Settings: []);
    }

    public override WireTest Describe(TestEntry test) => base.Describe(test) with { Adapter = adapter };

    public static string Escape(string value)
    {
        var escaped = new StringBuilder(value.Length);
        foreach (var character in value)
        {
            if (SpecialCharacters.Contains(character))
            {
                escaped.Append('\\');
            }

            escaped.Append(character);
        }

        return escaped.ToString();
    }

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
        return property.Equals("FullyQualifiedName", StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Selects some rows of one method, or the whole method if a filter cannot name each of them.</summary>
    private string TermFor(IGrouping<string, TestEntry> rows)
    {
        var wholeMethod = $"FullyQualifiedName={Escape(rows.Key)}";
        var selectsRows = rows.Count() < rowCounts[rows.Key] && rows.All(row => CanSelect(row.Name));
        if (!selectsRows)
        {
            return wholeMethod;
        }

        var property = rows.First() is AdapterTest { IsMSTest: true } ? "Name" : "DisplayName";
        var anyRow = string.Join('|', rows.Select(row => $"{property}={Escape(row.Name)}"));
        return $"({wholeMethod}&({anyRow}))";
    }

    private string JoinTerms(List<string> terms)
    {
        if (repeatUserFilter)
        {
            return $"({userFilter})&({JoinAsTree(terms, start: 0, terms.Count)})";
        }

        // A chain of nothing but whole methods becomes a hash look-up, and so may be of any length.
        var selectsRows = terms.Exists(term => term[0] == '(');
        return selectsRows ? JoinAsTree(terms, start: 0, terms.Count) : string.Join('|', terms);
    }

    /// <summary>
    /// Older hosts evaluate a filter by recursion, and a chain of thousands of terms overflows their stack.
    /// </summary>
    private static string JoinAsTree(List<string> terms, int start, int count)
    {
        if (count <= MaxTermsInChain)
        {
            return string.Join('|', terms.GetRange(start, count));
        }

        var half = count / 2;
        return $"({JoinAsTree(terms, start, half)})|({JoinAsTree(terms, start + half, count - half)})";
    }
}
