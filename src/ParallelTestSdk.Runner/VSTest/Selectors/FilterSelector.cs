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
    private const string Special = @"\()&|=!~";

    private readonly Dictionary<string, int> rows = inventory
        .Tests.GroupBy(test => test.Method)
        .ToDictionary(method => method.Key, method => method.Count());

    /// <summary>
    /// A filter of one property and one operator is a hash look-up, and any other is tried term by term on each
    /// test. Discovery has applied the user's filter, so it is repeated only where it may tell rows apart.
    /// </summary>
    private readonly bool repeatUserFilter = userFilter is not null && !NamesOnlyMethods(userFilter);

    public override bool ReportsInStep => TestNames.IsMSTest(adapter);

    public override IEnumerable<(string Path, string Value)> SerialSettings =>
        TestNames.IsXunit(adapter) ? [("xUnit/ParallelizeTestCollections", "false")] : [];

    public static string? Unselectable(Inventory inventory) =>
        inventory.Tests.Select(test => test.Method).Distinct().FirstOrDefault(method => !CanSelect(method));

    public override Share Select(IReadOnlyList<TestEntry> tests)
    {
        if (tests.Count == inventory.Tests.Count)
        {
            return new(userFilter, []);
        }

        var terms = new List<string>();
        foreach (var method in tests.GroupBy(test => test.Method))
        {
            var term = $"FullyQualifiedName={Escape(method.Key)}";
            var someRows = method.Count() < rows[method.Key] && method.All(test => CanSelect(test.Name));
            var property = method.First() is AdapterTest { IsMSTest: true } ? "Name" : "DisplayName";
            terms.Add(
                someRows
                    ? $"({term}&({string.Join('|', method.Select(test => $"{property}={Escape(test.Name)}"))}))"
                    : term
            );
        }

        return new(
            repeatUserFilter ? $"({userFilter})&({Balanced(terms, 0, terms.Count)})"
                : terms.Exists(term => term[0] == '(') ? Balanced(terms, 0, terms.Count)
                : string.Join('|', terms),
            []
        );
    }

    public override WireTest Describe(TestEntry test) => base.Describe(test) with { Adapter = adapter };

    public static string Escape(string value)
    {
        var escaped = new StringBuilder(value.Length);
        foreach (var character in value)
        {
            (Special.Contains(character) ? escaped.Append('\\') : escaped).Append(character);
        }

        return escaped.ToString();
    }

    public static bool NamesOnlyMethods(string filter) =>
        !filter.Contains('\\')
        && filter
            .Split('(', ')', '&', '|')
            .All(condition =>
                condition.IndexOfAny(['=', '!', '~']) is var sign
                && (
                    sign < 0
                    || condition[..sign].Trim().Equals("FullyQualifiedName", StringComparison.OrdinalIgnoreCase)
                )
            );

    /// <summary>Older hosts evaluate a filter by recursion, and a chain of thousands of terms overflows their stack.</summary>
    private static string Balanced(List<string> terms, int start, int count) =>
        count <= 8
            ? string.Join('|', terms.GetRange(start, count))
            : $"({Balanced(terms, start, count / 2)})|({Balanced(terms, start + (count / 2), count - (count / 2))})";
}
