using System.Globalization;

namespace ParallelTestSdk.Core.Text;

/// <summary>Durations as users type and read them, the same in every culture.</summary>
internal static class Duration
{
    /// <summary>Three weeks, which every timer of the runtime can hold.</summary>
    public const double MaxSeconds = 21 * 24 * 3600;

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
        return
            double.TryParse(number, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var value)
            && value * scale is >= 0 and <= MaxSeconds
            ? value * scale
            : null;
    }

    public static string Format(double seconds) =>
        seconds < 119.95
            ? string.Create(CultureInfo.InvariantCulture, $"{seconds:0.0} s")
            : string.Create(
                CultureInfo.InvariantCulture,
                $"{(long)Math.Round(seconds) / 60} m {(long)Math.Round(seconds) % 60} s"
            );
}
