using System.Xml.Linq;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>NUnit's test selection language.</summary>
internal static class NUnitWhere
{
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

    public static string Quote(string value) =>
        $"'{value.Replace(@"\", @"\\", StringComparison.Ordinal).Replace("'", @"\'", StringComparison.Ordinal)}'";

    /// <summary>Says in this language what the adapter made of a <c>--filter</c>, which would else override ours.</summary>
    /// <exception cref="NotSupportedException">The language cannot say it.</exception>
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

    private static string Compare(string left, XElement filter) =>
        $"{left} {((string?)filter.Attribute("re") == "1" ? "=~" : "==")} {Quote(filter.Value)}";

    private static string Property(string name) =>
        !Keywords.Contains(name)
        && name.All(character => char.IsLetterOrDigit(character) || character is '_' or '.' or '-')
            ? name
            : throw new NotSupportedException($"NUnit's selection language cannot name the property {name}");
}
