using System.Globalization;

namespace ParallelTestSdk.Core.Text;

/// <summary>Durations as users type and read them, the same in every culture.</summary>
internal static class Duration
{
    /// <summary>Three weeks, which every timer of the runtime can hold.</summary>
    public const double MaxSeconds = 21 * 24 * 3600;

    /// <summary>From here on, seconds would be printed as "120.0 s" or more, so minutes are used.</summary>
    private const double MinutesFrom = 119.95;

    /// <summary>The first suffix that matches counts, so "ms" comes before "s", and the empty one last.</summary>
    private static readonly (string Suffix, double Seconds)[] Units =
    [
        ("ms", 0.001),
        ("s", 1),
        ("m", 60),
        ("h", 3600),
        ("", 1),
    ];

    public static double? ParseSeconds(string text)
    {
        text = text.Trim();
        var (suffix, scale) = Array.Find(Units, unit => text.EndsWith(unit.Suffix, StringComparison.OrdinalIgnoreCase));
        var number = text[..^suffix.Length].TrimEnd();
        if (!double.TryParse(number, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var value))
        {
            return null;
        }

        var seconds = value * scale;
        return seconds is >= 0 and <= MaxSeconds ? seconds : null;
    }

    public static string Format(double seconds)
    {
        if (seconds < MinutesFrom)
        {
            return string.Create(CultureInfo.InvariantCulture, $"{seconds:0.0} s");
        }

        var wholeSeconds = (long)Math.Round(seconds);
        return string.Create(CultureInfo.InvariantCulture, $"{wholeSeconds / 60} m {wholeSeconds % 60} s");
    }
}
