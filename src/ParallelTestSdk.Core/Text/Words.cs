using System.Globalization;
using System.Text;

namespace ParallelTestSdk.Core.Text;

/// <summary>Pieces of the lines that we print.</summary>
internal static class Words
{
    public const string Prefix = "ParallelTestSdk: ";

    public static string Count(int count, string one, string? many = null) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {(count == 1 ? one : many ?? one + "s")}");

    public static string Classes(int count) => Count(count, "class", "classes");

    /// <summary>The first few of some names.</summary>
    public static string Some(IReadOnlyCollection<string> names, int shown = 3) =>
        string.Join(", ", names.Take(shown).Select(name => Safe(name)))
        + (names.Count > shown ? $" and {names.Count - shown} more" : "");

    /// <summary>The code comes last, since MSBuild and CI systems take "warning CODE:" in a tool's output for a build warning.</summary>
    public static string Warning(string code, string text) => $"warning: {Safe(text, 1900)} [{code}]";

    /// <summary>A message of ours that may have several lines.</summary>
    public static string Paragraph(string text) =>
        Prefix + string.Join('\n', text.ReplaceLineEndings("\n").Split('\n').Select(line => Safe(line, 2000)));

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

            if (Rune.IsControl(rune) || rune.Value is 0x2028 or 0x2029)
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
