using System.Buffers;
using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core.Quarantine;

/// <summary>The CSV file: a header, then an entry a row. A column that is not ours is a field of the user's.</summary>
internal static class QuarantineCsv
{
    private const int MaxLinesAboveHeader = 20;

    private static readonly string[] Separators = [",", ";", "\t", "|"];
    private static readonly SearchValues<char> Quoted = SearchValues.Create(",;\"\t\r\n");

    public static IEnumerable<QuarantineEntry> Parse(string text, string path)
    {
        var (headerLine, separator) = FindHeader(text, path);
        string[]? header = null;
        foreach (var (line, cells) in Rows(text, separator, headerLine, path))
        {
            header ??= cells;

            // `cat` of two lists repeats the header.
            if (line != headerLine && cells.Any(cell => cell.Length > 0) && !cells.SequenceEqual(header))
            {
                yield return Entry(header, cells, path, line);
            }
        }
    }

    public static string Format(IReadOnlyList<QuarantineEntry> entries)
    {
        var fields = entries
            .SelectMany(entry => entry.Fields.Keys)
            .Distinct(StringComparer.OrdinalIgnoreCase)
            .Order(StringComparer.Ordinal)
            .ToList();
        var rows = entries.Select(entry =>
            (IEnumerable<string>)
                [
                    entry.Assembly,
                    entry.Test,
                    TypedValues.Write(entry.Added),
                    TypedValues.Write(entry.LastFailed),
                    entry.Passes.ToString(CultureInfo.InvariantCulture),
                    entry.LastFailure,
                    QuarantineEntries.Version,
                    .. fields.Select(name =>
                        entry
                            .Fields.FirstOrDefault(field => name.Equals(field.Key, StringComparison.OrdinalIgnoreCase))
                            .Value
                        ?? ""
                    ),
                ]
        );

        // Excel reads a file without the mark in the machine's code page.
        using var text = new StringWriter();
        text.Write('\uFEFF');
        using (
            var writer = new CsvWriter(
                text,
                new CsvConfiguration(CultureInfo.InvariantCulture) { NewLine = "\n" },
                leaveOpen: true
            )
        )
        {
            foreach (var row in rows.Prepend(QuarantineFields.Columns.Concat(fields)))
            {
                foreach (var cell in row.Select(SpreadsheetText.Protect))
                {
                    writer.WriteField(cell, shouldQuote: cell.AsSpan().IndexOfAny(Quoted) >= 0);
                }

                writer.NextRecord();
            }
        }

        return text.ToString();
    }

    private static QuarantineEntry Entry(string[] header, string[] cells, string path, int line)
    {
        try
        {
            var named = cells
                .Select((cell, index) => KeyValuePair.Create(header.ElementAtOrDefault(index) ?? "", cell))
                .ToList();
            return named.Find(cell => cell.Key.Length == 0 && cell.Value.Length > 0).Value is { } stray
                ? throw new FormatException(
                    $"the cell '{Words.Safe(stray)}' has no heading. Put a name that holds a comma in double quotes."
                )
                : QuarantineEntries.FromCells(named);
        }
        catch (FormatException error)
        {
            throw QuarantineFile.Damaged(path, line, error.Message);
        }
    }

    /// <summary>The header also tells the separator. A title or Excel's "sep=;" may stand above it.</summary>
    private static (int Line, string Separator) FindHeader(string text, string path)
    {
        var lines = text.Split('\n', MaxLinesAboveHeader + 2);
        for (var index = 0; index < Math.Min(lines.Length, MaxLinesAboveHeader + 1); index++)
        {
            if (
                Array.Find(Separators, separator =>
                    lines[index].Split(separator).Any(cell => QuarantineFields.ColumnOf(cell) == "test")
                ) is
                { } found
            )
            {
                return (index + 1, found);
            }
        }

        throw QuarantineFile.Damaged(path, 1, "there is no header with a column named 'test'.");
    }

    private static IEnumerable<(int Line, string[] Cells)> Rows(
        string text,
        string separator,
        int firstLine,
        string path
    )
    {
        var line = firstLine;
        var configuration = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = separator,
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,

            // Quotes inside a cell are a hand-typed Rows("a"). Only one that opens a cell has to close it.
            BadDataFound = bad =>
            {
                if (bad.Field.TrimStart().StartsWith('"'))
                {
                    throw QuarantineFile.Damaged(
                        path,
                        line,
                        "a cell starts with a double quote and does not end with one."
                    );
                }
            },
        };
        using var parser = new CsvParser(
            new StringReader(text.Split('\n', firstLine)[^1].Replace("\n\uFEFF", "\n", StringComparison.Ordinal)),
            configuration
        );
        for (; parser.Read(); line += parser.RawRecord.AsSpan().Count('\n'))
        {
            yield return (line, [.. parser.Record!.Select(cell => SpreadsheetText.Restore(cell.Trim()))]);
        }
    }
}
