using System.Buffers;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core;

/// <summary>What an entry holds, in the form that every store can keep.</summary>
internal static class QuarantineEntries
{
    public const int MaxCount = 10_000;
    public const int MaxName = 8000;
    public const int MaxText = 2000;
    public const string Version = "1";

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

    /// <summary>The column that a heading such as "Last failure" stands for, or null for a field of the user's.</summary>
    public static string? ColumnOf(string heading)
    {
        var letters = string.Concat(heading.Where(char.IsLetterOrDigit));
        return Array.Find(Columns, column => column.Equals(letters, StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>A test's name as the list holds it: one line of valid text that differs where the names differ.</summary>
    public static string Name(string name) => Shorten(Escape(name.Trim()), MaxName);

    /// <summary>A message as one line, so that an entry is one line of a CSV file and merges as one.</summary>
    public static string Line(string text)
    {
        var start = text.Length > MaxText ? text[..MaxText] + "..." : text;
        return Escape(string.Join(' ', start.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)));
    }

    /// <summary>Cuts a long name, and ends it with a hash of the whole.</summary>
    public static string Shorten(string name, int limit)
    {
        if (name.Length <= limit)
        {
            return name;
        }

        var kept = char.IsHighSurrogate(name[limit - 36]) ? limit - 36 : limit - 35;
        return $"{name[..kept]}...{Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(name)), 0, 16)}";
    }

    /// <summary>Later values win. An empty value is no field, as an empty cell is none.</summary>
    public static Dictionary<string, string> Merge(IEnumerable<KeyValuePair<string, string>> fields) =>
        fields
            .Where(field => field.Value.Length > 0)
            .GroupBy(field => field.Key, StringComparer.OrdinalIgnoreCase)
            .ToDictionary(same => same.Key, same => same.Last().Value, StringComparer.OrdinalIgnoreCase);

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
            cell => ColumnOf(cell.Key),
            cell => KeyValuePair.Create(cell.Key.Trim(), cell.Value.Trim())
        );
        string Cell(string column) =>
            named[column].Count() > 1
                ? throw new FormatException($"'{column}' is given twice.")
                : named[column].FirstOrDefault().Value ?? "";

        CheckVersion(Cell("format"));
        return new()
        {
            Assembly = Name(Cell("assembly")),
            Test = Name(Cell("test")) is { Length: > 0 } test
                ? test
                : throw new FormatException("this entry names no test."),
            Added = TypedValues.Date("added", Cell("added")),
            LastFailed = TypedValues.Date("lastFailed", Cell("lastFailed")),
            Passes = TypedValues.Count("passes", Cell("passes")),
            LastFailure = Cell("lastFailure"),
            Fields = Merge(named[null]),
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

    private static string Escape(string text)
    {
        var escaped = new StringBuilder(text.Length);
        for (var rest = text.AsSpan(); !rest.IsEmpty; )
        {
            // U+FFFD in a file means that it was saved in the wrong encoding, so we never write one.
            var plain =
                Rune.DecodeFromUtf16(rest, out var rune, out var length) == OperationStatus.Done
                && !Rune.IsControl(rune)
                && rune.Value is not (0xFFFD or 0xFEFF or 0x2028 or 0x2029);
            _ = plain
                ? escaped.Append(rest[..length])
                : escaped.Append(CultureInfo.InvariantCulture, $"\\u{(int)rest[0]:x4}");
            rest = rest[length..];
        }

        return escaped.ToString();
    }
}
