using System.Globalization;
using System.Text;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Timing;

/// <summary>The runtime log: one <c>Assembly/Namespace.Class:seconds</c> a line.</summary>
internal sealed class RuntimeLog
{
    private const int MaxWarnings = 5;

    private readonly Dictionary<string, double> seconds = new(StringComparer.Ordinal);
    private readonly List<string> comments = [];
    private int damaged;

    public List<string> Warnings { get; } = [];

    public IReadOnlyDictionary<string, double> Entries => seconds;

    /// <summary>A path that names some other file by mistake must not cost the user that file.</summary>
    private bool IsForeign => damaged > MaxWarnings && seconds.Count < damaged / 4.0;

    public double? Find(string assembly, string className) =>
        seconds.TryGetValue(Key(assembly, className), out var value) ? value : null;

    /// <summary>The times of one assembly, by class.</summary>
    public Dictionary<string, double> Of(string assembly) =>
        seconds
            .Where(entry => entry.Key.StartsWith(assembly + "/", StringComparison.Ordinal))
            .ToDictionary(entry => entry.Key[(assembly.Length + 1)..], entry => entry.Value);

    public void Set(string assembly, string className, double value) => seconds[Key(assembly, className)] = value;

    /// <summary>Drops the assembly's classes but those named.</summary>
    public void KeepOnly(string assembly, IEnumerable<string> classes)
    {
        var kept = classes.Select(name => Key(assembly, name)).ToHashSet();
        var prefix = Key(assembly, "");
        foreach (
            var key in seconds
                .Keys.Where(key => key.StartsWith(prefix, StringComparison.Ordinal) && !kept.Contains(key))
                .ToList()
        )
        {
            seconds.Remove(key);
        }
    }

    public static RuntimeLog Read(string path)
    {
        try
        {
            return Parse(File.Exists(path) ? TextFile.Read(path) : "", path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return new() { Warnings = { $"cannot read the runtime log {path}: {error.Message}" } };
        }
    }

    /// <summary>Changes the file under a lock, since projects may share it.</summary>
    public static void Update(string path, Action<RuntimeLog> change)
    {
        using var guard = FileLock.Guard(path);
        var log = Parse(File.Exists(path) ? TextFile.Read(path) : "", path);
        if (log.IsForeign)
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
            }
            else if (!log.TryAdd(line) && ++log.damaged <= MaxWarnings)
            {
                log.Warnings.Add(
                    $"{path}({number}): skipped '{Words.Safe(line, 80)}', which is not Assembly/Class:seconds"
                );
            }
        }

        if (log.damaged > MaxWarnings)
        {
            log.Warnings.Add($"{path}: skipped {Words.Count(log.damaged - MaxWarnings, "more damaged line")}");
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

    private static string Key(string assembly, string className) =>
        $"{assembly}/{className.ReplaceLineEndings(" ").Trim()}";

    private bool TryAdd(string line)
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
        var (slash, colon) = (entry.IndexOf('/'), entry.LastIndexOf(':'));
        if (
            slash <= 0
            || colon <= slash + 1
            || TextFile.IsGarbled(entry)
            || TextFile.IsConflictMarker(entry)
            || !double.TryParse(
                entry[(colon + 1)..].Replace(',', '.'),
                NumberStyles.Float,
                CultureInfo.InvariantCulture,
                out var value
            )
            || value is not (>= 0 and <= Duration.MaxSeconds)
        )
        {
            return false;
        }

        Set(entry[..slash].Trim(), entry[(slash + 1)..colon], Math.Abs(value));
        return true;
    }
}
