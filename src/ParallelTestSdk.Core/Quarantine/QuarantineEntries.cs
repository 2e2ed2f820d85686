using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core.Quarantine;

/// <summary>What an entry holds, in the form that every store can keep.</summary>
internal static class QuarantineEntries
{
    public const string Version = "1";

    public static QuarantineEntry Copy(QuarantineEntry entry) =>
        new()
        {
            Assembly = entry.Assembly,
            Test = entry.Test,
            Added = entry.Added,
            LastFailed = entry.LastFailed,
            Passes = entry.Passes,
            LastFailure = entry.LastFailure,
            Fields = entry.Fields,
        };

    /// <summary>Makes an entry of the named cells of a row, or the properties of an object.</summary>
    /// <exception cref="FormatException">With a sentence that names the cause.</exception>
    public static QuarantineEntry FromCells(IReadOnlyList<KeyValuePair<string, string>> cells)
    {
        var named = cells.ToLookup(
            cell => QuarantineFields.ColumnOf(cell.Key),
            cell => KeyValuePair.Create(cell.Key.Trim(), cell.Value.Trim())
        );
        string Cell(string column) =>
            named[column].Count() > 1
                ? throw new FormatException($"'{column}' is given twice.")
                : named[column].FirstOrDefault().Value ?? "";

        CheckVersion(Cell("format"));
        return new()
        {
            Assembly = StoredText.Name(Cell("assembly")),
            Test = StoredText.Name(Cell("test")) is { Length: > 0 } test
                ? test
                : throw new FormatException("this entry names no test."),
            Added = TypedValues.Date("added", Cell("added")),
            LastFailed = TypedValues.Date("lastFailed", Cell("lastFailed")),
            Passes = TypedValues.Count("passes", Cell("passes")),
            LastFailure = Cell("lastFailure"),
            Fields = QuarantineFields.Merge(named[null]),
        };
    }

    public static void CheckVersion(string version)
    {
        if (version.Length > 0 && TypedValues.Count("the format's version", version) != 1)
        {
            throw new FormatException(
                $"the format's version is {Words.Safe(version)}, and this ParallelTestSdk reads version {Version}. Update the package."
            );
        }
    }
}
