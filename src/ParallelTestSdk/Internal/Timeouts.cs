using System.Globalization;

namespace ParallelTestSdk.Internal;

/// <summary>Checks time-outs, and reads the suite's default as the package's properties read a duration.</summary>
internal static class Timeouts
{
    public const string Variable = "PARALLEL_TEST_WAIT_TIMEOUT";

    /// <summary>Three weeks, which every timer of the runtime can hold.</summary>
    private static readonly TimeSpan Longest = TimeSpan.FromDays(21);

    private static readonly (string Suffix, double Seconds)[] Units =
    [
        ("ms", 0.001),
        ("s", 1),
        ("m", 60),
        ("h", 3600),
        ("", 1),
    ];

    public static TimeSpan Checked(TimeSpan timeout) =>
        timeout >= TimeSpan.Zero && timeout <= Longest
            ? timeout
            : throw new ArgumentOutOfRangeException(
                nameof(timeout),
                timeout,
                "A time-out is from zero to 21 days. No wait is endless."
            );

    /// <returns>Null where the variable is unset or blank.</returns>
    public static TimeSpan? FromVariable(string? value)
    {
        if (value?.Trim() is not { Length: > 0 } text)
        {
            return null;
        }

        var (suffix, scale) = Array.Find(Units, unit => text.EndsWith(unit.Suffix, StringComparison.OrdinalIgnoreCase));
        var digits = text.Remove(text.Length - suffix.Length).TrimEnd();
        return
            double.TryParse(digits, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var number)
            && number >= 0
            && number * scale <= Longest.TotalSeconds
            ? TimeSpan.FromTicks((long)Math.Round(number * scale * TimeSpan.TicksPerSecond))
            : throw new InvalidOperationException(
                $"{Variable} is '{value}'. It must be a duration such as 90, 90s, 500ms or 2m, of at most 21 days."
            );
    }
}
