namespace ParallelTestSdk.Core.Options;

/// <summary>The fields of a quarantine entry: our columns, and those that the user adds.</summary>
internal static class QuarantineFields
{
    public static readonly string[] Columns =
    [
        "assembly",
        "test",
        "added",
        "lastFailed",
        "passes",
        "lastFailure",
        "format",
    ];

    /// <summary>The column that a heading such as "Last failure" stands for, or null for a user's field.</summary>
    public static string? ColumnOf(string heading)
    {
        var letters = string.Concat(heading.Where(char.IsLetterOrDigit));
        return Array.Find(Columns, column => column.Equals(letters, StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>Later values win. Empty values are dropped, like the empty cells of a CSV file.</summary>
    public static Dictionary<string, string> Merge(IEnumerable<KeyValuePair<string, string>> fields) =>
        fields
            .Where(field => field.Value.Length > 0)
            .GroupBy(field => field.Key, StringComparer.OrdinalIgnoreCase)
            .ToDictionary(same => same.Key, same => same.Last().Value, StringComparer.OrdinalIgnoreCase);
}
