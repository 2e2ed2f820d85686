using System.Globalization;
using System.Text.RegularExpressions;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Quarantine;

/// <summary>Dates and counts as people type them and spreadsheets save them.</summary>
internal static partial class TypedValues
{
    /// <summary>With its T and Z, a spreadsheet takes this for text and leaves it alone.</summary>
    public static string Write(DateTimeOffset? date) =>
        date?.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture) ?? "";

    public static int Count(string name, string text) =>
        text.Length == 0 ? 0
        : WholeNumber().Match(text) is { Success: true } match
            ? int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture)
        : throw new FormatException($"{name} is '{Words.Safe(text)}'. It accepts a whole number.");

    public static DateTimeOffset? Date(string name, string text)
    {
        if (text.Length == 0)
        {
            return null;
        }

        var ordered = text;
        if (YearLast().Match(text) is { Success: true } match)
        {
            var (first, second) = (
                int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture),
                int.Parse(match.Groups[3].ValueSpan, CultureInfo.InvariantCulture)
            );
            var dayFirst = match.Groups[2].Value == "." || first > 12;
            if (!dayFirst && second <= 12 && first != second)
            {
                throw new FormatException(
                    $"{name} is '{Words.Safe(text)}', where day and month could be either way round. Write it as year-month-day."
                );
            }

            var year = match.Groups[4].Length == 2 ? "20" + match.Groups[4].Value : match.Groups[4].Value;
            ordered = (dayFirst ? $"{year}-{second}-{first}" : $"{year}-{first}-{second}") + text[match.Length..];
        }

        // Without a year, the parser would fill in today's.
        return
            Year().IsMatch(ordered)
            && DateTimeOffset.TryParse(
                ordered,
                CultureInfo.InvariantCulture,
                DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal,
                out var date
            )
            ? date
            : throw new FormatException(
                $"{name} is '{Words.Safe(text)}'. It accepts a date such as 2026-03-31 or 2026-03-31T14:30:00Z."
            );
    }

    [GeneratedRegex("^([0-9]{1,9})(?:[.,]00?)?$")]
    private static partial Regex WholeNumber();

    [GeneratedRegex(@"^([0-9]{1,2})([./-])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})\b")]
    private static partial Regex YearLast();

    [GeneratedRegex("[0-9]{4}|-[A-Za-z]{3}-[0-9]{2}")]
    private static partial Regex Year();
}
