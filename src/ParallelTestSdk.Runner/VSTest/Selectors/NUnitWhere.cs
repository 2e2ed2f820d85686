using System.Xml.Linq;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>NUnit's test selection language.</summary>
internal static class NUnitWhere
{
    /// <summary>The run setting that takes a selection in this language.</summary>
    public const string SettingPath = "NUnit/Where";

    private static readonly string[] Keywords =
    [
        "id",
        "cat",
        "method",
        "class",
        "name",
        "test",
        "namespace",
        "partition",
        "and",
        "or",
        "not",
    ];

    public static string Quote(string value)
    {
        var escaped = value
            .Replace(@"\", @"\\", StringComparison.Ordinal)
            .Replace("'", @"\'", StringComparison.Ordinal);
        return $"'{escaped}'";
    }

    /// <summary>
    /// Translates what the adapter made of a <c>--filter</c>. A host cannot be given that filter itself, since it
    /// would override our selection.
    /// </summary>
    /// <exception cref="NotSupportedException">The language cannot express the filter.</exception>
    public static string From(XElement filter) =>
        filter.Name.LocalName switch
        {
            "filter" or "and" => $"({string.Join(" and ", filter.Elements().Select(From))})",
            "or" => $"({string.Join(" or ", filter.Elements().Select(From))})",
            "not" => $"!({From(filter.Elements().Single())})",
            "prop" => Compare(Property((string)filter.Attribute("name")!), filter),
            "test" or "name" or "cat" or "class" or "method" => Compare(filter.Name.LocalName, filter),
            _ => throw new NotSupportedException($"NUnit's selection language has no word for <{filter.Name}>"),
        };

    private static string Compare(string left, XElement filter)
    {
        var isRegex = filter.Attribute("re")?.Value == "1";
        var comparison = isRegex ? "=~" : "==";
        return $"{left} {comparison} {Quote(filter.Value)}";
    }

    private static string Property(string name)
    {
        var isOneWord = name.All(character => char.IsLetterOrDigit(character) || character is '_' or '.' or '-');
        if (!isOneWord || Keywords.Contains(name))
        {
            throw new NotSupportedException($"NUnit's selection language cannot name the property {name}");
        }

        return name;
    }
}
