using System.Globalization;
using System.Text;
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

    /// <summary>A condition for exactly this value, whatever it holds.</summary>
    /// <param name="left">A keyword such as <c>class</c>, or the name of a property.</param>
    public static string Is(string left, string value) =>
        CanCompare(left, value) ? $"{left} == {Quote(value)}" : $"{left} =~ {Quote(PatternFor(value))}";

    /// <summary>Whether <c>==</c> gets the value to NUnit unchanged.</summary>
    public static bool CanCompare(string left, string value) =>
        NameParts.IsOnePart(value) && !(left == "test" && HasUnquotedSpace(value));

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
        return isRegex ? $"{left} =~ {Quote(filter.Value)}" : Is(left, filter.Value);
    }

    /// <summary>The engine of adapter 6 drops the spaces of a full name, except those in a string's quotes.</summary>
    private static bool HasUnquotedSpace(string fullName)
    {
        var isQuoted = false;
        for (var index = 0; index < fullName.Length; index++)
        {
            switch (fullName[index])
            {
                case ' ' when !isQuoted:
                    return true;
                case '\\' when isQuoted:
                    index++;
                    break;
                case '"':
                    isQuoted = !isQuoted;
                    break;
            }
        }

        return false;
    }

    /// <summary>Spells out all but letters and digits, so that no parser or XML reader on the way changes it.</summary>
    private static string PatternFor(string value)
    {
        var pattern = new StringBuilder(@"\A");
        foreach (var character in value)
        {
            if (char.IsLetterOrDigit(character))
            {
                pattern.Append(character);
            }
            else if (character == '\uFFFD')
            {
                // The explorer's answer has this in place of a lone surrogate.
                pattern.Append(@"[\uD800-\uDFFF\uFFFD]");
            }
            else
            {
                pattern.Append(CultureInfo.InvariantCulture, $@"\u{(int)character:X4}");
            }
        }

        return pattern.Append(@"\z").ToString();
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
