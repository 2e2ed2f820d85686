using System.Text.RegularExpressions;

namespace ParallelTestSdk.Core.Text;

/// <summary>One argument of a command that a person will paste.</summary>
internal static partial class ShellWord
{
    public static string Quote(string text, bool isWindows) => isWindows ? ForWindows(text) : ForUnix(text);

    public static bool IsPlain(string text, string others) =>
        text.Length > 0 && text.All(character => char.IsLetterOrDigit(character) || others.Contains(character));

    private static string ForUnix(string text)
    {
        const string Plain = "_.+-/:";
        if (IsPlain(text, Plain))
        {
            return text;
        }

        return IsPlain(text, Plain + " ()[]{},;&#=@~'")
            ? $"\"{text}\""
            : $"'{text.Replace("'", @"'\''", StringComparison.Ordinal)}'";
    }

    /// <summary>Double quotes serve both cmd and PowerShell. What one of them expands there is quoted for PowerShell alone.</summary>
    private static string ForWindows(string text)
    {
        if (IsPlain(text, @"_.+-/:\"))
        {
            return text;
        }

        if (ExpandsInDoubleQuotes().IsMatch(text))
        {
            return $"'{PowerShellSingleQuote().Replace(text, "$0$0")}'";
        }

        // A backslash would escape the closing quote. It ends a folder's name, where a slash does as well.
        return text.EndsWith('\\') ? $"\"{text[..^1]}/\"" : $"\"{text}\"";
    }

    // PowerShell's quotes, escape and variables, and cmd's %NAME%. MSBuild's %3B and a share's C$\ are none of these.
    [GeneratedRegex(@"[""\u201c-\u201e`]|\$[\w({$?^:]|%[^\W\d][^%]*%")]
    private static partial Regex ExpandsInDoubleQuotes();

    [GeneratedRegex(@"['\u2018-\u201b]")]
    private static partial Regex PowerShellSingleQuote();
}
