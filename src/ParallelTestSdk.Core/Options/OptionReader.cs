using System.Globalization;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Options;

/// <summary>Reads typed values from MSBuild's strings. An empty value is an unset one.</summary>
internal sealed class OptionReader(IReadOnlyDictionary<string, string> values, string owner = "")
{
    public const string DurationForms = "a duration such as 90, 90s, 500ms or 2m";

    public string? Text(string name) =>
        values.TryGetValue(name, out var value) && value.Trim() is { Length: > 0 } text ? text : null;

    public bool Is(string name, string keyword) => keyword.Equals(Text(name), StringComparison.OrdinalIgnoreCase);

    public bool Flag(string name, bool fallback = false) =>
        Text(name) is not { } text ? fallback
        : bool.TryParse(text, out var value) ? value
        : throw Bad(name, "true or false");

    public int Count(string name, int fallback, int min, int max) =>
        Text(name) is not { } text
            ? fallback
            : ParseCount(text, min, max) ?? throw Bad(name, $"a whole number from {min} to {max}");

    public double? Seconds(string name, string accepted = DurationForms) =>
        Text(name) is not { } text ? null : Duration.ParseSeconds(text) ?? throw Bad(name, accepted);

    /// <summary>A time limit, or null for <c>off</c>.</summary>
    public double? Limit(string name, double? fallback)
    {
        const string Accepted = $"off, or {DurationForms} that is more than 0";
        return Is(name, "off")
            ? null
            : Seconds(name, Accepted) switch
            {
                null => fallback,
                0 => throw Bad(name, Accepted),
                var seconds => seconds,
            };
    }

    public T Keyword<T>(string name, T fallback)
        where T : struct, Enum
    {
        if (Text(name) is null)
        {
            return fallback;
        }

        var names = Enum.GetNames<T>();
        return Array.Find(names, keyword => Is(name, keyword)) is { } found
            ? Enum.Parse<T>(found)
            : throw Bad(name, $"{string.Join(", ", names[..^1])} or {names[^1]}");
    }

    public UserErrorException Bad(string name, string accepted) =>
        new(UserErrorException.BadValue, $"{owner}{name} is '{Words.Safe(Text(name) ?? "")}'. It accepts {accepted}.");

    public static int? ParseCount(string text, int min, int max) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var value)
        && value >= min
        && value <= max
            ? value
            : null;
}
