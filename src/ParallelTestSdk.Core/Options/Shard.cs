using System.Globalization;

namespace ParallelTestSdk.Core.Options;

/// <summary>A node's fixed share: the <paramref name="Index"/>th, from 1, of <paramref name="Count"/>.</summary>
internal sealed record Shard(int Index, int Count)
{
    public const int Max = 1000;

    public static Shard? Parse(string text) =>
        text.Split('/', StringSplitOptions.TrimEntries) is [var index, var count] ? From(index, count, first: 1) : null;

    /// <param name="first">The index that the source of the numbers gives its first shard: 0 or 1.</param>
    public static Shard? From(string index, string count, int first)
    {
        if (OptionReader.ParseCount(count, min: 1, max: Max) is not { } total)
        {
            return null;
        }

        if (OptionReader.ParseCount(index, min: first, max: first + total - 1) is not { } position)
        {
            return null;
        }

        return new Shard(position - first + 1, total);
    }

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Index}/{Count}");
}
