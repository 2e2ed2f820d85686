using System.Net;
using System.Text;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>
/// A run's part of a GitHub job summary. It is HTML with no empty line inside an element. GitHub applies no Markdown
/// to such HTML, so a name or message needs only HTML's escapes to stay plain text.
/// </summary>
internal static class GitHubSummary
{
    /// <summary>GitHub drops a step's whole summary if it is larger than 1 MiB.</summary>
    private const int MaxBytes = 1_000_000;
    private const int MaxListed = 50;
    private const int MaxBlockLength = 4000;

    /// <summary>Room for the heading and the last line.</summary>
    private const int ReservedBytes = 1000;

    public static void Append(string path, RunTotals totals)
    {
        using var guard = FileLock.Guard(path);
        var file = new FileInfo(path);
        var freeBytes = MaxBytes - (file.Exists ? file.Length : 0);

        // Takes half of what is left, so that the projects that end later have room too.
        var ownBytes = (int)Math.Max(0, freeBytes / 2);
        var bytes = TextFile.Utf8.GetBytes(Format(totals, ownBytes));
        if (bytes.Length > freeBytes)
        {
            DiagnosticLog.Write("the GitHub job summary is full, so this run is left out of it");
            return;
        }

        using var stream = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite);
        stream.Write(bytes);
    }

    public static string Format(RunTotals totals, int maxBytes)
    {
        var text = new StringBuilder(Heading(totals));
        var remarks = totals.Problems.Concat(totals.Runs.SelectMany(run => run.Notes)).ToList();
        var notableResults = totals
            .Results.Where(result => result.Outcome == Outcome.Failed || result.IsFlaky || result.Quarantined)
            .OrderByDescending(result => result.Outcome == Outcome.Failed)
            .ThenBy(result => result.Test.FullName, StringComparer.Ordinal)
            .ToList();
        var entries = remarks.Select(RemarkEntry).Concat(notableResults.Select(ResultEntry));

        var usedBytes = 0;
        var shown = 0;
        foreach (var entry in entries.Take(MaxListed))
        {
            var line = entry + "\n";
            usedBytes += TextFile.Utf8.GetByteCount(line);
            if (usedBytes >= maxBytes - ReservedBytes)
            {
                break;
            }

            text.Append(line);
            shown++;
        }

        var omitted = remarks.Count + notableResults.Count - shown;
        if (omitted > 0)
        {
            text.Append("<p>And ").Append(Words.Count(omitted, "more", "more")).Append(".</p>\n");
        }

        return text.Append('\n').ToString();
    }

    private static string Heading(RunTotals totals)
    {
        var icon = totals.Passed ? "✅" : "❌";
        var frameworks = string.Join(", ", totals.Runs.Select(run => run.Identity.Framework).Distinct());
        var wallTime = Duration.Format(totals.WallSeconds);
        var testTime = Duration.Format(totals.TestSeconds);
        return $"\n<h3>{icon} {totals.Verdict}: <code>{Escape(totals.Name)}</code> ({Escape(frameworks)})</h3>\n"
            + $"<p>{totals.Counts()}. {wallTime} wall time, {testTime} test time.</p>\n";
    }

    private static string RemarkEntry(string remark) => Block(FailureText.Lines(remark, stackTrace: null));

    private static string ResultEntry(SavedResult result)
    {
        var failure = result.IsFlaky && result.Outcome != Outcome.Failed ? result.Earlier[^1] : result;
        var worker = failure.Worker > 0 ? $" on worker {failure.Worker}" : "";
        var summary = $"<code>{Escape(result.Test.FullName)}</code> {RunTotals.Kind(result)}{worker}";
        var details = Block(FailureText.Lines(failure.Message, failure.StackTrace));
        return $"<details><summary>{summary}</summary>{details}</details>";
    }

    /// <summary>Line breaks are written as character references, so that the block has no empty line.</summary>
    private static string Block(List<string> lines)
    {
        var text = TextBudget.Cut(string.Join('\n', lines), MaxBlockLength);
        var escapedLines = text.Split('\n').Select(WebUtility.HtmlEncode);
        return $"<div><pre>{string.Join("&#10;", escapedLines)}</pre></div>";
    }

    private static string Escape(string text) => WebUtility.HtmlEncode(Words.Safe(text));
}
