using System.Text.RegularExpressions;

namespace ParallelTestSdk.Core.Text;

/// <summary>One argument of a command that a person will paste.</summary>
internal static partial class ShellWord
{
    public static string Quote(string text, bool isWindows) => isWindows ? ForWindows(text) : ForUnix(text);

    /// <summary>The text is not empty, and has only letters, digits and <paramref name="others"/>.</summary>
    public static bool IsPlain(string text, string others) =>
        text.Length > 0 && text.All(character => char.IsLetterOrDigit(character) || others.Contains(character));

    private static string ForUnix(string text)
    {
        const string SafeUnquoted = "_.+-/:";
        const string SafeInDoubleQuotes = SafeUnquoted + " ()[]{},;&#=@~'";
        if (IsPlain(text, SafeUnquoted))
        {
            return text;
        }

        if (IsPlain(text, SafeInDoubleQuotes))
        {
            return $"\"{text}\"";
        }

        var escaped = text.Replace("'", @"'\''", StringComparison.Ordinal);
        return $"'{escaped}'";
    }

    /// <summary>
    /// Double quotes work in both cmd and PowerShell. Text that either would expand inside them gets single quotes,
    /// which work only in PowerShell.
    /// </summary>
    private static string ForWindows(string text)
    {
        if (IsPlain(text, @"_.+-/:\"))
        {
            return text;
        }

        if (ExpandsInDoubleQuotes().IsMatch(text))
        {
            // PowerShell escapes a single quote by doubling it.
            return $"'{PowerShellSingleQuote().Replace(text, "$0$0")}'";
        }

        // A final backslash would escape the closing quote. It can only end a folder's name, so a slash replaces it.
        return text.EndsWith('\\') ? $"\"{text[..^1]}/\"" : $"\"{text}\"";
    }

    // PowerShell's quotes, escape and variables, and cmd's %NAME%. MSBuild's %3B and a share's C$\ are none of these.
    [GeneratedRegex(@"[""\u201c-\u201e`]|\$[\w({$?^:]|%[^\W\d][^%]*%")]
    private static partial Regex ExpandsInDoubleQuotes();

    [GeneratedRegex(@"['\u2018-\u201b]")]
    private static partial Regex PowerShellSingleQuote();
}
