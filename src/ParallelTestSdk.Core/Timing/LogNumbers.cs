using System.Globalization;
using System.Text.RegularExpressions;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Timing;

/// <summary>
/// The numbers of one runtime log. A spreadsheet may have saved a decimal comma, so <c>12,480</c> is either our own
/// 12.480 or has a thousands separator. The file's other numbers decide.
/// </summary>
internal sealed partial class LogNumbers
{
    private bool hasDecimalPoint;
    private bool hasDecimalComma;

    /// <summary>The file has decimal commas, and nothing that speaks against them.</summary>
    public bool CommaIsSurelyDecimal => hasDecimalComma && !hasDecimalPoint;

    private bool CommaGroupsThousands => hasDecimalPoint && !hasDecimalComma;

    public static bool IsNumber(string text) => Parse(text.Replace(',', '.')) is not null;

    /// <summary>Our own logs have no comma, and so do not pay for building the expression.</summary>
    public static bool IsAmbiguous(string number) => number.Contains(',') && Ambiguous().IsMatch(number);

    /// <summary>Takes each number of the file, before any is read.</summary>
    public void Note(string number)
    {
        hasDecimalPoint |= number.Contains('.');
        hasDecimalComma |= number.Contains(',') && !IsAmbiguous(number);
    }

    public double Seconds(string number)
    {
        var comma = CommaGroupsThousands && IsAmbiguous(number) ? "" : ".";
        return Parse(number.Replace(",", comma, StringComparison.Ordinal))!.Value;
    }

    /// <summary>Says how an ambiguous number is read, and how to write each of its meanings.</summary>
    public string Describe(string number) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"'{number}' is read as {Seconds(number)} seconds, but its comma could be decimal or separate thousands; "
                + $"write {number.Replace(',', '.')} or {number.Replace(",", "", StringComparison.Ordinal)}"
        );

    private static double? Parse(string text)
    {
        var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value);
        if (!isNumber || value is not (>= 0 and <= Duration.MaxSeconds))
        {
            return null;
        }

        // "-0" is in range, and must not be written back with its sign.
        return Math.Abs(value);
    }

    [GeneratedRegex(@"^\+?[1-9][0-9]{0,2},[0-9]{3}$")]
    private static partial Regex Ambiguous();
}
