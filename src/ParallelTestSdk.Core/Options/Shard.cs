using System.Globalization;

namespace ParallelTestSdk.Core.Options;

/// <summary>A node's fixed share: the <paramref name="Index"/>th, from 1, of <paramref name="Count"/>.</summary>
internal sealed record Shard(int Index, int Count)
{
    public const int Max = 1000;

    public static Shard? Parse(string text) =>
        text.Split('/', StringSplitOptions.TrimEntries) is [var index, var count] ? From(index, count, first: 1) : null;

    /// <param name="first">The index of the first shard where <paramref name="index"/> comes from.</param>
    public static Shard? From(string index, string count, int first) =>
        OptionReader.ParseCount(count, 1, Max) is { } total
        && OptionReader.ParseCount(index, first, total - 1 + first) is { } place
            ? new(place + 1 - first, total)
            : null;

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Index}/{Count}");
}
