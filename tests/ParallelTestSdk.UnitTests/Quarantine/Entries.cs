using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Quarantine;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.UnitTests.Quarantine;

/// <summary>Makes and compares the quarantine's entries, changes and options.</summary>
internal static class Entries
{
    public static readonly DateTimeOffset Monday = new(2026, 3, 30, 14, 30, 0, TimeSpan.Zero);

    public static QuarantineChange Put(QuarantineEntry entry) => new(entry.Key, _ => entry);

    public static QuarantineEntry Of(string test, string assembly = "Shop", int passes = 0) =>
        new()
        {
            Assembly = assembly,
            Test = test,
            Passes = passes,
        };

    public static string[] Text(IEnumerable<QuarantineEntry> entries) =>
        [.. entries.Select(Line).Order(StringComparer.Ordinal)];

    /// <param name="location">The value of ParallelQuarantine.</param>
    /// <param name="settings">Such as <c>Record=true</c> for ParallelQuarantineRecord.</param>
    public static QuarantineOptions Options(string location, params string[] settings) =>
        QuarantineOptions.Read(
            new(
                settings
                    .Append($"={location}")
                    .Select(setting => setting.Split('=', 2))
                    .ToDictionary(parts => QuarantineOptions.Property + parts[0], parts => parts[1])
            ),
            new Dictionary<string, string> { ["commit"] = "abc" }
        )!;

    private static string Line(QuarantineEntry entry)
    {
        string[] cells =
        [
            entry.Key,
            QuarantineValues.FormatDate(entry.Added),
            QuarantineValues.FormatDate(entry.LastFailed),
            $"{entry.Passes}",
            entry.LastFailure,
            .. entry.Fields.Select(field => $"{field.Key}={field.Value}").Order(StringComparer.Ordinal),
        ];
        return string.Join('|', cells);
    }
}
