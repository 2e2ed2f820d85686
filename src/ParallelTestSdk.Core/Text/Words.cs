using System.Globalization;
using System.Text;

namespace ParallelTestSdk.Core.Text;

/// <summary>Pieces of the lines that we print.</summary>
internal static class Words
{
    public const string Prefix = "ParallelTestSdk: ";

    public const int MaxWarningsOfAKind = 5;

    private const int MaxWarningLength = 1900;
    private const int MaxLineLength = 2000;
    private const int LineSeparator = 0x2028;
    private const int ParagraphSeparator = 0x2029;

    /// <summary>A number with its noun, such as "1 test" or "1,200 tests".</summary>
    public static string Count(int count, string one, string? many = null)
    {
        var noun = count == 1 ? one : many ?? one + "s";
        return string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}");
    }

    public static string Classes(int count) => Count(count, "class", "classes");

    /// <summary>The first few names, and how many more there are.</summary>
    public static string FirstFew(IReadOnlyCollection<string> names, int shown = 3)
    {
        var first = string.Join(", ", names.Take(shown).Select(name => Safe(name)));
        return names.Count > shown ? $"{first} and {names.Count - shown} more" : first;
    }

    /// <summary>The first few of many like warnings. The last of them says how many are left out.</summary>
    public static List<string> FirstWarnings(IReadOnlyCollection<string> warnings)
    {
        var first = warnings.Take(MaxWarningsOfAKind).ToList();
        if (warnings.Count > first.Count)
        {
            first[^1] += $" (and {warnings.Count - first.Count} more like this)";
        }

        return first;
    }

    /// <summary>
    /// The code comes last, since MSBuild and CI systems take "warning CODE:" in a tool's output for a build warning.
    /// </summary>
    public static string Warning(string code, string text) => $"warning: {Safe(text, MaxWarningLength)} [{code}]";

    /// <summary>A message of ours that may have several lines.</summary>
    public static string Paragraph(string text)
    {
        var lines = text.ReplaceLineEndings("\n").Split('\n');
        return Prefix + string.Join('\n', lines.Select(line => Safe(line, MaxLineLength)));
    }

    /// <summary>The user's text as one line that neither a terminal nor a CI system takes for a command.</summary>
    public static string Safe(string text, int limit = 300)
    {
        var safe = new StringBuilder();
        foreach (var rune in text.EnumerateRunes())
        {
            if (safe.Length >= limit)
            {
                safe.Append("...");
                break;
            }

            if (Rune.IsControl(rune) || rune.Value is LineSeparator or ParagraphSeparator)
            {
                safe.Append(CultureInfo.InvariantCulture, $"\\u{rune.Value:x4}");
            }
            else
            {
                safe.Append(rune.ToString());
            }
        }

        // Azure Pipelines and TeamCity act on "##" anywhere in a line; GitHub Actions on "::" at its start.
        var line = safe.Replace("##vso", "## vso")
            .Replace("##[", "## [")
            .Replace("##teamcity", "## teamcity")
            .ToString();
        return line.TrimStart().StartsWith("::", StringComparison.Ordinal) ? "\\" + line.TrimStart() : line;
    }
}
