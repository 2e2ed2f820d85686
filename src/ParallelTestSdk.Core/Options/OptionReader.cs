using System.Globalization;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Options;

/// <summary>Reads typed values from MSBuild's strings. An empty value is an unset one.</summary>
/// <param name="owner">What an error message starts with, when the values are an item's metadata.</param>
internal sealed class OptionReader(IReadOnlyDictionary<string, string> values, string owner = "")
{
    public const string DurationForms = "a duration such as 90, 90s, 500ms or 2m";

    public string? Text(string name) =>
        values.TryGetValue(name, out var value) && value.Trim() is { Length: > 0 } text ? text : null;

    public bool Is(string name, string keyword) => keyword.Equals(Text(name), StringComparison.OrdinalIgnoreCase);

    public bool Flag(string name, bool fallback = false)
    {
        if (Text(name) is not { } text)
        {
            return fallback;
        }

        if (!bool.TryParse(text, out var value))
        {
            throw Bad(name, "true or false");
        }

        return value;
    }

    public int Count(string name, int fallback, int min, int max)
    {
        if (Text(name) is not { } text)
        {
            return fallback;
        }

        return ParseCount(text, min, max) ?? throw Bad(name, $"a whole number from {min} to {max}");
    }

    public double? Seconds(string name, string accepted = DurationForms)
    {
        if (Text(name) is not { } text)
        {
            return null;
        }

        return Duration.ParseSeconds(text) ?? throw Bad(name, accepted);
    }

    /// <summary>A duration that is more than 0, or null if it is not set.</summary>
    public double? PositiveSeconds(string name, string accepted)
    {
        var seconds = Seconds(name, accepted);
        if (seconds == 0)
        {
            throw Bad(name, accepted);
        }

        return seconds;
    }

    /// <summary>A time limit, or null for <c>off</c>.</summary>
    public double? Limit(string name, double? fallback)
    {
        if (Is(name, "off"))
        {
            return null;
        }

        return PositiveSeconds(name, $"off, or {DurationForms} that is more than 0") ?? fallback;
    }

    public T Keyword<T>(string name, T fallback)
        where T : struct, Enum
    {
        if (Text(name) is null)
        {
            return fallback;
        }

        var keywords = Enum.GetNames<T>();
        foreach (var keyword in keywords)
        {
            if (Is(name, keyword))
            {
                return Enum.Parse<T>(keyword);
            }
        }

        throw Bad(name, $"{string.Join(", ", keywords[..^1])} or {keywords[^1]}");
    }

    public UserErrorException Bad(string name, string accepted) =>
        new(UserErrorException.BadValue, $"{owner}{name} is '{Words.Safe(Text(name) ?? "")}'. It accepts {accepted}.");

    public static int? ParseCount(string text, int min, int max)
    {
        var isNumber = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var value);
        return isNumber && value >= min && value <= max ? value : null;
    }
}
