using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>A failure's message and stack trace, as lines that are safe to print.</summary>
internal static class FailureText
{
    private const int MaxGistLength = 1000;
    private const int MaxTextLength = 16_000;
    private const int MaxLineLength = 2000;

    /// <summary>
    /// The start of a message, on one line. Its first line alone is often only "Test method X threw exception:".
    /// </summary>
    public static string OneLine(string? message)
    {
        if (message is null)
        {
            return "";
        }

        var start = message[..Math.Min(message.Length, MaxGistLength)];
        var lines = start.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return string.Join(' ', lines);
    }

    public static List<string> Lines(string? message, string? stackTrace)
    {
        var lines = new List<string>();
        AddLines(lines, message);
        AddLines(lines, stackTrace);
        return lines;
    }

    private static void AddLines(List<string> lines, string? text)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            return;
        }

        var trimmed = TextBudget.Cut(text, MaxTextLength).Trim('\r', '\n').TrimEnd();
        foreach (var line in trimmed.Split('\n'))
        {
            var withoutTabs = line.TrimEnd().Replace("\t", "    ", StringComparison.Ordinal);
            lines.Add(Words.Safe(withoutTabs, MaxLineLength));
        }
    }
}
