using System.Globalization;
using System.Text.RegularExpressions;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Quarantine;

/// <summary>Dates and counts as people type them and spreadsheets save them.</summary>
internal static partial class QuarantineValues
{
    private const int MaxCount = 999_999_999;

    /// <summary>With its T and Z, a spreadsheet takes this for text and leaves it alone.</summary>
    public static string FormatDate(DateTimeOffset? date) =>
        date?.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture) ?? "";

    /// <param name="name">Names the value in an error.</param>
    public static int ParseCount(string name, string text)
    {
        if (text.Length == 0)
        {
            return 0;
        }

        if (WholeNumber().Match(text) is { Success: true } match)
        {
            return ParseDigits(match.Groups[1]);
        }

        return ParseScientific(text)
            ?? throw new FormatException($"{name} is '{Words.Safe(text)}'. It accepts a whole number.");
    }

    /// <param name="name">Names the value in an error.</param>
    public static DateTimeOffset? ParseDate(string name, string text)
    {
        if (text.Length == 0)
        {
            return null;
        }

        const DateTimeStyles AsUtc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;
        var yearFirst = WithYearFirst(name, text);

        // Without a year, the parser would fill in the current one.
        if (
            Year().IsMatch(yearFirst)
            && DateTimeOffset.TryParse(yearFirst, CultureInfo.InvariantCulture, AsUtc, out var date)
        )
        {
            return date;
        }

        throw new FormatException(
            $"{name} is '{Words.Safe(text)}'. It accepts a date such as 2026-03-31 or 2026-03-31T14:30:00Z."
        );
    }

    /// <summary>Turns a date such as 31.03.2026 or 3/31/26 into year-month-day. Other text stays as it is.</summary>
    private static string WithYearFirst(string name, string text)
    {
        const int MaxMonth = 12;
        var match = YearLast().Match(text);
        if (!match.Success)
        {
            return text;
        }

        var first = ParseDigits(match.Groups[1]);
        var separator = match.Groups[2].Value;
        var second = ParseDigits(match.Groups[3]);
        var year = match.Groups[4].Value;
        var isDayFirst = separator == "." || first > MaxMonth;
        if (!isDayFirst && second <= MaxMonth && first != second)
        {
            throw new FormatException(
                $"{name} is '{Words.Safe(text)}', where day and month could be either way round. "
                    + "Write it as year-month-day."
            );
        }

        var fullYear = year.Length == 2 ? "20" + year : year;
        var date = isDayFirst ? $"{fullYear}-{second}-{first}" : $"{fullYear}-{first}-{second}";
        return date + text[match.Length..];
    }

    /// <returns>Null unless the text has an exponent and stands for a whole number.</returns>
    private static int? ParseScientific(string text)
    {
        if (!Scientific().IsMatch(text))
        {
            return null;
        }

        var value = double.Parse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture);
        return double.IsInteger(value) && value <= MaxCount ? (int)value : null;
    }

    private static int ParseDigits(Group digits) => int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);

    /// <summary>A spreadsheet may save 3 as 3.0 or 3,00.</summary>
    [GeneratedRegex("^([0-9]{1,9})(?:[.,]00?)?$")]
    private static partial Regex WholeNumber();

    /// <summary>A cell with a scientific format is saved as 3E+00 or 1,20E+01.</summary>
    [GeneratedRegex("^[0-9]+(?:[.,][0-9]+)?[eE][+-]?[0-9]{1,3}$")]
    private static partial Regex Scientific();

    [GeneratedRegex(@"^([0-9]{1,2})([./-])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})\b")]
    private static partial Regex YearLast();

    /// <summary>Four digits, or the two in a date such as 31-Mar-26.</summary>
    [GeneratedRegex("[0-9]{4}|-[A-Za-z]{3}-[0-9]{2}")]
    private static partial Regex Year();
}
