using System.Text.RegularExpressions;

namespace ParallelTestSdk.Core.Quarantine;

/// <summary>
/// Puts an apostrophe before text that a spreadsheet would run as a formula or round as a number, and removes it again.
/// </summary>
internal static partial class SpreadsheetText
{
    // Where Excel's separator is the semicolon, it starts a cell after each one, even inside our quotes.
    private const string CellStart = "(?<=^|[;\t\n])";
    private const string Formula = "['\" ]*[=+@-]";

    // A commit such as 0012345 or 12e4567, or a long build number.
    private const string Number = @"'*(?:0[0-9]+|[0-9]+[eE][0-9]+|[0-9]{12,}|[0-9]+\.[0-9]*0)\z";

    public static string Protect(string cell) => Unprotected().Replace(cell, "'");

    public static string Restore(string cell) => Protection().Replace(cell, "");

    [GeneratedRegex($"{CellStart}(?={Formula})|^(?={Number})")]
    private static partial Regex Unprotected();

    [GeneratedRegex($"{CellStart}'(?={Formula})|^'(?={Number})")]
    private static partial Regex Protection();
}
