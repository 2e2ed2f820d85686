using System.Globalization;

namespace ParallelTestSdk.Internal;

/// <summary>
/// Validates time-outs, and parses the variable that sets the default one. The variable takes the same durations as
/// the package's MSBuild properties.
/// </summary>
internal static class Timeouts
{
    public const string Variable = "PARALLEL_TEST_WAIT_TIMEOUT";

    /// <summary>Three weeks, which every timer of the runtime can hold.</summary>
    private static readonly TimeSpan MaxTimeout = TimeSpan.FromDays(21);

    /// <summary>The first match is used, so "ms" comes before "s", and the empty suffix comes last.</summary>
    private static readonly (string Suffix, double Seconds)[] Units =
    [
        ("ms", 0.001),
        ("s", 1),
        ("m", 60),
        ("h", 3600),
        ("", 1),
    ];

    public static TimeSpan Validate(TimeSpan timeout)
    {
        if (timeout < TimeSpan.Zero || timeout > MaxTimeout)
        {
            throw new ArgumentOutOfRangeException(
                nameof(timeout),
                timeout,
                "A time-out is from zero to 21 days. No wait is endless."
            );
        }

        return timeout;
    }

    /// <returns>Null if the variable is unset or blank.</returns>
    public static TimeSpan? FromVariable(string? value)
    {
        var text = value?.Trim() ?? "";
        if (text.Length == 0)
        {
            return null;
        }

        var unit = Array.Find(Units, candidate => text.EndsWith(candidate.Suffix, StringComparison.OrdinalIgnoreCase));
        var digits = text.Remove(text.Length - unit.Suffix.Length).TrimEnd();
        if (double.TryParse(digits, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var number))
        {
            // "NaN" parses as a number, and fails these comparisons.
            var seconds = number * unit.Seconds;
            if (number >= 0 && seconds <= MaxTimeout.TotalSeconds)
            {
                return TimeSpan.FromTicks((long)Math.Round(seconds * TimeSpan.TicksPerSecond));
            }
        }

        throw new InvalidOperationException(
            $"{Variable} is '{value}'. It must be a duration such as 90, 90s, 500ms or 2m, of at most 21 days."
        );
    }
}
