using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Options;

/// <summary>The tests that an item's <c>Match</c> and <c>Trait</c> name. Each is a list with <c>;</c> between, and both must hold.</summary>
internal sealed class TestPattern(OptionReader item)
{
    private readonly string[] names = List(item.Text("Match"));
    private readonly Trait[] traits =
    [
        .. List(item.Text("Trait"))
            .Select(text =>
                text.Split('=', 2, StringSplitOptions.TrimEntries) is [var name, var value]
                    ? new Trait(name, value)
                    : new("Category", text)
            ),
    ];

    public bool IsEmpty => names.Length + traits.Length == 0;

    public bool Matches(TestEntry test) => Matches(test.Class, test.FullName, test.Traits);

    public bool Matches(string className, string testName, IEnumerable<Trait> testTraits) =>
        (
            names.Length == 0
            || Array.Exists(names, name =>
                Wildcard(name, className)
                || Wildcard(name, testName)
                || Wildcard(name, TestNames.BeforeArguments(testName))
            )
        )
        && (
            traits.Length == 0
            || testTraits.Any(has =>
                Array.Exists(traits, wanted =>
                    SameName(wanted.Name, has.Name) && Wildcard(wanted.Value, has.Value, ignoreCase: true)
                )
            )
        );

    /// <summary><c>*</c> stands for any text; all else stands for itself.</summary>
    public static bool Wildcard(string pattern, ReadOnlySpan<char> text, bool ignoreCase = false)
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

    private static bool SameName(string wanted, string has) =>
        wanted.Equals(has, StringComparison.OrdinalIgnoreCase)
        || (has == "Category" && wanted.Equals("TestCategory", StringComparison.OrdinalIgnoreCase));

    private static string[] List(string? text) =>
        text?.Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) ?? [];
}
