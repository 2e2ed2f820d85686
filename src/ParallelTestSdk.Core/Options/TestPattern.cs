using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Options;

/// <summary>
/// The tests that an item's <c>Match</c> and <c>Trait</c> select. Each is a list with <c>;</c> between. A test must
/// match one entry of each list that is not empty.
/// </summary>
internal sealed class TestPattern(OptionReader item)
{
    private readonly string[] names = SplitList(item.Text("Match"));
    private readonly Trait[] traits = [.. SplitList(item.Text("Trait")).Select(ParseTrait)];

    public bool IsEmpty => names.Length + traits.Length == 0;

    public bool Matches(TestEntry test) => Matches(test.Class, test.FullName, test.Traits);

    public bool Matches(string className, string testName, IEnumerable<Trait> testTraits)
    {
        if (names.Length > 0 && !MatchesAnyName(className, testName))
        {
            return false;
        }

        return traits.Length == 0 || testTraits.Any(MatchesAnyTrait);
    }

    private bool MatchesAnyName(string className, string testName) =>
        Array.Exists(names, pattern =>
            MatchesWildcard(pattern, className)
            || MatchesWildcard(pattern, testName)
            || MatchesWildcard(pattern, TestNames.BeforeArguments(testName))
        );

    private bool MatchesAnyTrait(Trait actual) =>
        Array.Exists(traits, wanted =>
            IsSameTraitName(wanted.Name, actual.Name) && MatchesWildcard(wanted.Value, actual.Value, ignoreCase: true)
        );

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
