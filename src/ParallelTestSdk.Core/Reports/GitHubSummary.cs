using System.Net;
using System.Text;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>
/// A run's part of a GitHub job summary. It is HTML with no empty line inside an element, since Markdown is not
/// applied there, and so a name or message needs only HTML's escapes to stay text.
/// </summary>
internal static class GitHubSummary
{
    /// <summary>GitHub drops a step's whole summary if it is larger than 1 MiB.</summary>
    private const int MaxBytes = 1_000_000;
    private const int MostListed = 50;

    public static void Append(string path, RunTotals totals)
    {
        using var guard = FileLock.Guard(path);
        var room = MaxBytes - (new FileInfo(path) is { Exists: true } file ? file.Length : 0);

        // Half of what is left, so that the projects that end later have room too.
        if (TextFile.Utf8.GetBytes(Format(totals, (int)Math.Max(0, room / 2))) is var bytes && bytes.Length <= room)
        {
            using var stream = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite);
            stream.Write(bytes);
        }
    }

    public static string Format(RunTotals totals, int maxBytes)
    {
        var frameworks = string.Join(", ", totals.Runs.Select(run => run.Identity.Framework).Distinct());
        var text = new StringBuilder(
            $"\n<h3>{(totals.Passed ? "✅" : "❌")} {totals.Verdict}: <code>{Line(totals.Name)}</code> ({Line(frameworks)})</h3>\n"
        ).Append(
            "<p>"
                + totals.Counts()
                + $". {Duration.Format(totals.WallSeconds)} wall time, {Duration.Format(totals.TestSeconds)} test time.</p>\n"
        );
        var notable = totals
            .Results.Where(result => result.Outcome == Outcome.Failed || result.IsFlaky || result.Quarantined)
            .OrderBy(result => result.Outcome != Outcome.Failed)
            .ThenBy(result => result.Test.FullName, StringComparer.Ordinal)
            .ToList();
        var others = totals.Problems.Concat(totals.Runs.SelectMany(run => run.Notes)).ToList();
        var (used, shown) = (0, 0);
        foreach (
            var entry in others
                .Select(note => Block(FailureText.Lines(note, null)))
                .Concat(notable.Select(Entry))
                .Take(MostListed)
                .TakeWhile(entry => (used += TextFile.Utf8.GetByteCount(entry) + 1) < maxBytes - 1000)
        )
        {
            text.Append(entry).Append('\n');
            shown++;
        }

        var left = others.Count + notable.Count - shown;
        return text.Append(left > 0 ? $"<p>And {Words.Count(left, "more", "more")}.</p>\n" : "")
            .Append('\n')
            .ToString();
    }

    private static string Entry(SavedResult result)
    {
        var failure = result.IsFlaky && result.Outcome != Outcome.Failed ? result.Earlier[^1] : result;
        var worker = failure.Worker > 0 ? $" on worker {failure.Worker}" : "";
        return $"<details><summary><code>{Line(result.Test.FullName)}</code> {RunTotals.Kind(result)}{worker}</summary>{Block(FailureText.Lines(failure.Message, failure.StackTrace))}</details>";
    }

    private static string Block(List<string> lines) =>
        $"<div><pre>{string.Join("&#10;", TextBudget.Cut(string.Join('\n', lines), 4000).Split('\n').Select(WebUtility.HtmlEncode))}</pre></div>";

    private static string Line(string text) => WebUtility.HtmlEncode(Words.Safe(text));
}
