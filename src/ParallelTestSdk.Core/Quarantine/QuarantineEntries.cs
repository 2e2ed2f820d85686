using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core.Quarantine;

/// <summary>Makes, copies and checks entries, in the same way for every store.</summary>
internal static class QuarantineEntries
{
    public const string Version = "1";

    /// <summary>An entry that names no assembly applies to every assembly.</summary>
    public static bool AppliesTo(QuarantineEntry entry, string assembly) =>
        entry.Assembly.Length == 0 || entry.Assembly.Equals(assembly, StringComparison.OrdinalIgnoreCase);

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
        var headings = cells.Select(cell => cell.Key);

        // The user's own fields belong to no column, and are under the key null.
        var byColumn = cells.ToLookup(
            cell => QuarantineFields.ColumnOf(cell.Key, headings),
            cell => KeyValuePair.Create(cell.Key.Trim(), cell.Value.Trim())
        );
        string Cell(string column)
        {
            if (byColumn[column].Count() > 1)
            {
                throw new FormatException($"'{column}' is given twice.");
            }

            return byColumn[column].FirstOrDefault().Value ?? "";
        }

        CheckVersion(Cell("format"));
        var assembly = StoredText.Name(Cell("assembly"));
        var test = StoredText.Name(Cell("test"));
        if (test.Length == 0)
        {
            throw new FormatException("this entry names no test.");
        }

        return new QuarantineEntry
        {
            Assembly = assembly,
            Test = test,
            Added = QuarantineValues.ParseDate("added", Cell("added")),
            LastFailed = QuarantineValues.ParseDate("lastFailed", Cell("lastFailed")),
            Passes = QuarantineValues.ParseCount("passes", Cell("passes")),
            LastFailure = Cell("lastFailure"),
            Fields = QuarantineFields.Merge(byColumn[null]),
        };
    }

    public static void CheckVersion(string version)
    {
        if (version.Length > 0 && QuarantineValues.ParseCount("the format's version", version) != 1)
        {
            throw new FormatException(
                $"the format's version is {Words.Safe(version)}, and this ParallelTestSdk reads version {Version}. "
                    + "Update the package."
            );
        }
    }
}
