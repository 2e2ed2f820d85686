using System.Text.RegularExpressions;

namespace ParallelTestSdk.Tool.Diagnose.Remedies;

internal enum GroupRule
{
    Together,
    OneAtOnce,
    Alone,
}

/// <summary>A <c>ParallelGroup</c> that avoids a failure.</summary>
internal sealed class GroupRemedy(string name, GroupRule rule, IEnumerable<string> classes)
{
    /// <summary>Fewer classes are named one by one, so that a new class does not join them unasked.</summary>
    private const int MinClassesForWildcard = 4;

    public GroupRule Rule => rule;

    /// <summary>It grows when a trial shows that it was too small.</summary>
    public List<string> Classes { get; } = [.. classes.Distinct()];

    /// <param name="suite">All classes of the suite, or none if they are not known.</param>
    public string Item(IReadOnlyCollection<string> suite)
    {
        var match = MSBuildText.ForAttribute(string.Join(';', Patterns(suite)));
        var metadata = rule == GroupRule.OneAtOnce ? "MaxAtOnce=\"1\"" : $"{rule}=\"true\"";
        return $"<ParallelGroup Include=\"{PascalCase(name)}\" Match=\"{match}\" {metadata} />";
    }

    private static string PascalCase(string text)
    {
        var words = Regex.Matches(text, @"[\p{L}\d]+").Select(word => word.Value);
        return string.Concat(words.Select(word => char.ToUpperInvariant(word[0]) + word[1..]));
    }

    private static string NamespaceOf(string className) => className[..(className.LastIndexOf('.') + 1)];

    private IEnumerable<string> Patterns(IReadOnlyCollection<string> suite)
    {
        foreach (var members in Classes.GroupBy(NamespaceOf))
        {
            var matched = suite.Where(other => other.StartsWith(members.Key, StringComparison.Ordinal)).ToList();
            var isWhole =
                matched.Count > 0 && members.Count() >= MinClassesForWildcard && matched.TrueForAll(Classes.Contains);
            yield return isWhole ? $"{members.Key}*" : string.Join(';', members);
        }
    }
}
