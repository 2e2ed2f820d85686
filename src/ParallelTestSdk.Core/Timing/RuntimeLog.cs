using System.Globalization;
using System.Text;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Timing;

/// <summary>The runtime log: one <c>Assembly/Namespace.Class:seconds</c> a line.</summary>
internal sealed class RuntimeLog
{
    private const int MaxWarnings = 5;
    private const int MaxQuotedLength = 80;

    private readonly Dictionary<string, double> seconds = new(StringComparer.Ordinal);
    private readonly List<string> comments = [];
    private int damagedLines;

    public List<string> Warnings { get; } = [];

    public IReadOnlyDictionary<string, double> Entries => seconds;

    /// <summary>Most lines are no entries, so the path may name another file, which must not be overwritten.</summary>
    private bool LooksLikeAnotherFile => damagedLines > MaxWarnings && seconds.Count < damagedLines / 4.0;

    public double? Find(string assembly, string className) =>
        seconds.TryGetValue(Key(assembly, className), out var value) ? value : null;

    /// <summary>The times of one assembly, by class.</summary>
    public Dictionary<string, double> Of(string assembly) =>
        seconds
            .Where(entry => entry.Key.StartsWith(assembly + "/", StringComparison.Ordinal))
            .ToDictionary(entry => entry.Key[(assembly.Length + 1)..], entry => entry.Value);

    public void Set(string assembly, string className, double value) => seconds[Key(assembly, className)] = value;

    /// <summary>Drops all of the assembly's classes except those named.</summary>
    public void KeepOnly(string assembly, IEnumerable<string> classes)
    {
        var kept = classes.Select(name => Key(assembly, name)).ToHashSet();
        var prefix = Key(assembly, "");
        foreach (var key in seconds.Keys.ToList())
        {
            if (key.StartsWith(prefix, StringComparison.Ordinal) && !kept.Contains(key))
            {
                seconds.Remove(key);
            }
        }
    }

    public static RuntimeLog Read(string path)
    {
        try
        {
            return ParseFile(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return new RuntimeLog { Warnings = { $"cannot read the runtime log {path}: {error.Message}" } };
        }
    }

    /// <summary>Changes the file under a lock, since projects may share it.</summary>
    public static void Update(string path, Action<RuntimeLog> change)
    {
        using var guard = FileLock.Guard(path);
        var log = ParseFile(path);
        if (log.LooksLikeAnotherFile)
        {
            throw new IOException("It does not look like a runtime log, so it is left as it is.");
        }

        change(log);
        TextFile.Write(path, log.Format());
    }

    public static RuntimeLog Parse(string text, string path)
    {
        var log = new RuntimeLog();
        var entries = new List<Entry>();
        foreach (var (number, line) in TextFile.Lines(text))
        {
            if (line[0] == '#')
            {
                log.comments.Add(line);
                continue;
            }

            if (ParseLine(number, line) is { } entry)
            {
                entries.Add(entry);
                continue;
            }

            log.damagedLines++;
            if (log.damagedLines <= MaxWarnings)
            {
                var quoted = Words.Safe(line, MaxQuotedLength);
                log.Warnings.Add($"{path}({number}): skipped '{quoted}', which is not Assembly/Class:seconds");
            }
        }

        if (log.damagedLines > MaxWarnings)
        {
            log.Warnings.Add($"{path}: skipped {Words.Count(log.damagedLines - MaxWarnings, "more damaged line")}");
        }

        log.AddEntries(entries, path);
        return log;
    }

    public string Format()
    {
        var text = new StringBuilder();
        foreach (var comment in comments.Distinct())
        {
            text.Append(comment).Append('\n');
        }

        var lines = seconds.Select(entry =>
            string.Create(CultureInfo.InvariantCulture, $"{entry.Key}:{entry.Value:0.000}\n")
        );
        return text.AppendJoin("", lines.Order(StringComparer.Ordinal)).ToString();
    }

    private static RuntimeLog ParseFile(string path) => Parse(File.Exists(path) ? TextFile.Read(path) : "", path);

    private static string Key(string assembly, string className) =>
        $"{assembly}/{className.ReplaceLineEndings(" ").Trim()}";

    private static Entry? ParseLine(int number, string line)
    {
        // A name may hold a '#' or ':' (F# allows both), so a comment starts only where a number has ended.
        for (var end = line.IndexOf('#'); end >= 0; end = line.IndexOf('#', end + 1))
        {
            if (ParseEntry(number, line[..end]) is { } entry)
            {
                return entry;
            }
        }

        return ParseEntry(number, line);
    }

    private static Entry? ParseEntry(int number, string text)
    {
        var slash = text.IndexOf('/');
        var colon = text.LastIndexOf(':');
        var hasBothNames = slash > 0 && colon > slash + 1;
        if (!hasBothNames || TextFile.IsGarbled(text) || TextFile.IsConflictMarker(text))
        {
            return null;
        }

        var time = text[(colon + 1)..].Trim();
        return LogNumbers.IsNumber(time)
            ? new Entry(number, text[..slash].Trim(), text[(slash + 1)..colon], time)
            : null;
    }

    private void AddEntries(List<Entry> entries, string path)
    {
        var numbers = new LogNumbers();
        entries.ForEach(entry => numbers.Note(entry.Time));
        var doubts = new List<string>();
        foreach (var entry in entries)
        {
            Set(entry.Assembly, entry.Class, numbers.Seconds(entry.Time));
            if (LogNumbers.IsAmbiguous(entry.Time) && !numbers.CommaIsSurelyDecimal)
            {
                doubts.Add($"{path}({entry.Line}): {numbers.Describe(entry.Time)}");
            }
        }

        Warnings.AddRange(Words.FirstWarnings(doubts));
    }

    /// <param name="Time">A number, as it is written.</param>
    private sealed record Entry(int Line, string Assembly, string Class, string Time);
}
