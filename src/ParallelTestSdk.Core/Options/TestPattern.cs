using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Options;

/// <summary>
/// The tests that an item's <c>Match</c> and <c>Trait</c> select. Each is a list with <c>;</c> between. A test must
/// match one entry of each list that is not empty.
/// </summary>
internal sealed class TestPattern(OptionReader item)
{
    public IReadOnlyList<string> Names { get; } = SplitList(item.Text("Match"));

    public IReadOnlyList<Trait> Traits { get; } = [.. SplitList(item.Text("Trait")).Select(ParseTrait)];

    public bool IsEmpty => Names.Count + Traits.Count == 0;

    public static bool MatchesFullName(string pattern, TestEntry test) =>
        MatchesFullName(pattern, test.Class, test.FullName);

    /// <summary>No wildcard applies here, or <c>Shop*</c> would match a method <c>Shops</c> in any namespace.</summary>
    public static bool IsPrintedName(string pattern, TestEntry test) =>
        pattern == test.PrintedName || pattern == TestNames.Stem(test.PrintedName);

    public static bool MatchesName(string pattern, TestEntry test) =>
        MatchesFullName(pattern, test) || IsPrintedName(pattern, test);

    public static bool MatchesTrait(Trait wanted, Trait actual) =>
        IsSameTraitName(wanted.Name, actual.Name) && MatchesWildcard(wanted.Value, actual.Value, ignoreCase: true);

    /// <summary>For a group, which also takes the name that the platform prints.</summary>
    public bool Matches(TestEntry test) =>
        (Names.Count == 0 || Names.Any(pattern => MatchesName(pattern, test))) && MatchesTraits(test.Traits);

    /// <summary>For a retry rule, which takes no printed name: a retry could hide a namesake's failure.</summary>
    public bool Matches(string className, string fullName, IEnumerable<Trait> testTraits) =>
        (Names.Count == 0 || Names.Any(pattern => MatchesFullName(pattern, className, fullName)))
        && MatchesTraits(testTraits);

    private bool MatchesTraits(IEnumerable<Trait> testTraits) =>
        Traits.Count == 0 || testTraits.Any(actual => Traits.Any(wanted => MatchesTrait(wanted, actual)));

    private static bool MatchesFullName(string pattern, string className, string fullName) =>
        MatchesWildcard(pattern, className)
        || MatchesWildcard(pattern, fullName)
        || MatchesWildcard(pattern, TestNames.Stem(fullName));

    /// <summary><c>*</c> stands for any text, and every other character for itself.</summary>
    private static bool MatchesWildcard(string pattern, ReadOnlySpan<char> text, bool ignoreCase = false)
    {
        var comparison = ignoreCase ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal;
        var parts = pattern.Split('*');
        if (parts.Length == 1 || !text.StartsWith(parts[0], comparison))
        {
            return text.Equals(pattern, comparison);
        }

        text = text[parts[0].Length..];
        foreach (var part in parts.AsSpan(1, parts.Length - 2))
        {
            var at = text.IndexOf(part, comparison);
            if (at < 0)
            {
                return false;
            }

            text = text[(at + part.Length)..];
        }

        return text.EndsWith(parts[^1], comparison);
    }

    /// <summary>MSTest's users know a category as "TestCategory".</summary>
    private static bool IsSameTraitName(string wanted, string actual) =>
        wanted.Equals(actual, StringComparison.OrdinalIgnoreCase)
        || (actual == "Category" && wanted.Equals("TestCategory", StringComparison.OrdinalIgnoreCase));

    /// <summary>Reads <c>Name=Value</c>. A value without a name is a category.</summary>
    private static Trait ParseTrait(string text) =>
        text.Split('=', 2, StringSplitOptions.TrimEntries) is [var name, var value]
            ? new Trait(name, value)
            : new Trait("Category", text);

    private static string[] SplitList(string? text) =>
        text?.Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) ?? [];
}
