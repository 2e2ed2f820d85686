using System.Text.RegularExpressions;

namespace ParallelTestSdk.Tool.Diagnose.Resources;

/// <summary>Finds a name or number where it is not part of a longer one: port 80 is not in <c>8080</c>.</summary>
internal static class WholeWord
{
    public static bool IsIn(string text, string word) =>
        word.Length > 0 && text.Contains(word, StringComparison.Ordinal) && Regex.IsMatch(text, Pattern(word));

    public static string Replace(string text, string word, string replacement) =>
        Regex.Replace(text, Pattern(word), _ => replacement);

    private static string Pattern(string word) => $@"(?<!\w){Regex.Escape(word)}(?!\w)";
}
