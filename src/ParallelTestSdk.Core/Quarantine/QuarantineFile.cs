using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core.Quarantine;

/// <summary>
/// Reads and writes a quarantine list as JSON or CSV. It is in the core because the MSBuild task checks the file.
/// </summary>
internal static class QuarantineFile
{
    public static List<QuarantineEntry> Read(string path)
    {
        try
        {
            return Parse(TextFile.Read(path), path);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            // This is normal: the file is made when the first entry is recorded.
            return [];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            var cause = Directory.Exists(path) ? "It is a folder." : Words.Safe(error.Message);
            throw new UserErrorException(
                UserErrorException.BadFile,
                $"{QuarantineOptions.Property} is '{Words.Safe(path)}', which cannot be read. {cause}"
            );
        }
    }

    public static List<QuarantineEntry> Parse(string text, string path)
    {
        text = Normalize(text);
        CheckLines(text, path);
        if (string.IsNullOrWhiteSpace(text))
        {
            return [];
        }

        var parsed = IsCsv(path) ? QuarantineCsv.Parse(text, path) : QuarantineJson.Parse(text, path);
        var entries = new Dictionary<string, QuarantineEntry>();
        foreach (var entry in parsed)
        {
            // A merge may keep both sides of an entry. The later wins, as in the runtime log.
            entries[entry.Key] = entry;
            CheckCount(entries.Count, path);
        }

        return [.. entries.Values];
    }

    public static void Write(string path, IReadOnlyCollection<QuarantineEntry> entries)
    {
        CheckCount(entries.Count, path);
        var bytes = TextFile.Utf8.GetBytes(Format(entries, path));
        if (bytes.Length > TextFile.MaxBytes)
        {
            throw new UserErrorException(
                UserErrorException.FileTooLarge,
                $"{path} would grow past the limit of {TextFile.MaxBytes >> 20} MB."
            );
        }

        TextFile.Write(path, bytes);
    }

    public static string Format(IEnumerable<QuarantineEntry> entries, string path)
    {
        var sorted = entries.OrderBy(entry => entry.Key, StringComparer.Ordinal).ToList();
        return IsCsv(path) ? QuarantineCsv.Format(sorted) : QuarantineJson.Format(sorted);
    }

    public static UserErrorException Damaged(string path, long line, string cause) =>
        new(UserErrorException.BadFile, $"{path}({line}): {cause}");

    public static void CheckCount(int count, string list)
    {
        if (count > QuarantineOptions.MaxEntries)
        {
            throw new UserErrorException(
                UserErrorException.FileTooLarge,
                $"{list}: a quarantine list holds at most {Words.Count(QuarantineOptions.MaxEntries, "test")}."
            );
        }
    }

    /// <summary>
    /// Makes all line breaks LF, which keeps the parsers' line numbers right. Removes the byte order mark, and the
    /// Ctrl+Z with which old DOS tools end a file.
    /// </summary>
    private static string Normalize(string text) =>
        text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n').TrimStart('\uFEFF').TrimEnd('\u001A');

    private static void CheckLines(string text, string path)
    {
        foreach (var (number, line) in TextFile.Lines(text))
        {
            if (TextFile.IsGarbled(line))
            {
                throw Damaged(path, number, "this line is not UTF-8 or UTF-16 text; save the file as UTF-8.");
            }

            if (TextFile.IsConflictMarker(line))
            {
                throw Damaged(path, number, "this line is a merge conflict marker.");
            }
        }
    }

    private static bool IsCsv(string path) => path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase);
}
