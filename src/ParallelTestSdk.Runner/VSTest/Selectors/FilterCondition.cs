using System.Text;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>
/// Writes the condition of a VSTest filter that picks one name out of several. The filter's parser trims each value and
/// has no escape for white space, so some names can be picked only by their parts.
/// </summary>
internal static class FilterCondition
{
    private const string SpecialCharacters = @"\()&|=!~";
    private const int MaxTermsInChain = 8;

    /// <param name="allNames">Every value that the property has among the tests that the condition will meet.</param>
    /// <returns>Null if the name has no part that a filter can hold.</returns>
    public static string? For(string property, string name, IEnumerable<string> allNames)
    {
        if (NameParts.IsOnePart(name))
        {
            return Compare(property, "=", name);
        }

        var parts = NameParts.Of(name);
        if (parts.Count == 0)
        {
            return null;
        }

        var conditions = parts.ConvertAll(part => Compare(property, "~", part));
        foreach (var other in NamesWithAll(parts, allNames))
        {
            if (Exclusion(property, other, keeping: name) is { } exclusion)
            {
                conditions.Add(exclusion);
            }
        }

        return $"({Join('&', [.. conditions.Distinct()])})";
    }

    /// <summary>The names that the condition for a name of several parts picks: itself, and any too like it.</summary>
    public static List<string> PickedWith(string name, IEnumerable<string> allNames) =>
        [.. NamesWithAll(NameParts.Of(name), allNames).Where(other => Exclusion("", other, keeping: name) is null)];

    /// <summary>
    /// Joins as a tree. Older hosts evaluate a filter by recursion, and a chain of thousands overflows their stack.
    /// </summary>
    public static string Join(char separator, List<string> conditions)
    {
        if (conditions.Count <= MaxTermsInChain)
        {
            return string.Join(separator, conditions);
        }

        var half = conditions.Count / 2;
        return $"({Join(separator, conditions[..half])}){separator}({Join(separator, conditions[half..])})";
    }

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

    private static string Compare(string property, string comparison, string value)
    {
        var condition = $"{property}{comparison}{Escape(value)}";

        // Older parsers refuse "()" even where its first half is escaped, so such a value must not end a group.
        return value.EndsWith('(') ? $"({condition}&{property}!=ParallelTestSdk.Nothing)" : condition;
    }

    private static IEnumerable<string> NamesWithAll(List<string> parts, IEnumerable<string> names) =>
        names.Where(name => parts.TrueForAll(part => Contains(name, part)));

    /// <returns>Null if no condition tells the two apart.</returns>
    private static string? Exclusion(string property, string name, string keeping)
    {
        if (NameParts.IsOnePart(name))
        {
            return Compare(property, "!=", name);
        }

        var ownPart = NameParts.Of(name).Find(part => !Contains(keeping, part));
        return ownPart is null ? null : Compare(property, "!~", ownPart);
    }

    /// <summary>Like the filter's <c>~</c>, it ignores letter case.</summary>
    private static bool Contains(string name, string part) => name.Contains(part, StringComparison.OrdinalIgnoreCase);
}
