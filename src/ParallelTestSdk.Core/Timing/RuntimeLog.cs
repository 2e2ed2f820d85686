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
        foreach (var (number, line) in TextFile.Lines(text))
        {
            if (line[0] == '#')
            {
                log.comments.Add(line);
                continue;
            }

            if (log.TryAddLine(line))
            {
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

    private bool TryAddLine(string line)
    {
        // A name may hold a '#' or ':' (F# allows both), so a comment starts only where a number has ended.
        for (var end = line.IndexOf('#'); end >= 0; end = line.IndexOf('#', end + 1))
        {
            if (TryAddEntry(line[..end]))
            {
                return true;
            }
        }

        return TryAddEntry(line);
    }

    private bool TryAddEntry(string entry)
    {
        var slash = entry.IndexOf('/');
        var colon = entry.LastIndexOf(':');
        var hasBothNames = slash > 0 && colon > slash + 1;
        if (!hasBothNames || TextFile.IsGarbled(entry) || TextFile.IsConflictMarker(entry))
        {
            return false;
        }

        if (ParseSeconds(entry[(colon + 1)..]) is not { } value)
        {
            return false;
        }

        Set(entry[..slash].Trim(), entry[(slash + 1)..colon], value);
        return true;
    }

    private static double? ParseSeconds(string text)
    {
        // A spreadsheet may have saved a decimal comma.
        var isNumber = double.TryParse(
            text.Replace(',', '.'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out var value
        );
        if (!isNumber || value is not (>= 0 and <= Duration.MaxSeconds))
        {
            return null;
        }

        // "-0" is in range, and must not be written back with its sign.
        return Math.Abs(value);
    }
}
