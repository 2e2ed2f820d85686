using System.Text.RegularExpressions;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>The workflow commands that pin failures to their lines in a pull request.</summary>
internal static partial class GitHubAnnotations
{
    /// <summary>GitHub shows no more of one kind for a step.</summary>
    private const int Most = 10;

    /// <param name="workspace">The checkout, since GitHub wants paths from its root.</param>
    public static IEnumerable<string> For(RunTotals totals, string workspace) =>
        [
            .. totals
                .Results.Where(result => result.Outcome == Outcome.Failed)
                .Select(result => Test("error", result.Test.FullName, result, workspace))
                .Concat(
                    totals.Problems.Select(text =>
                        Command("error", [("title", "ParallelTestSdk")], FailureText.Lines(text, null))
                    )
                )
                .Take(Most),
            .. totals
                .Results.Where(result => result.IsFlaky)
                .Select(result => Test("warning", $"Flaky: {result.Test.FullName}", result.Earlier[^1], workspace))
                .Take(Most),
        ];

    private static string Test(string level, string title, SavedResult result, string workspace)
    {
        // A deterministic build writes the root of the checkout as /_/.
        string[] roots = workspace.Length > 0 ? [workspace.Replace('\\', '/').TrimEnd('/') + "/", "/_/"] : ["/_/"];
        var places =
            from frame in (result.StackTrace ?? "").Split('\n').Select(line => line.Replace('\\', '/').TrimEnd())
            let end = LineNumber().Match(frame)
            from root in roots
            let start = frame.IndexOf(" " + root, StringComparison.OrdinalIgnoreCase)
            where end.Success && start >= 0 && start + root.Length < end.Index
            select new[] { ("file", frame[(start + 1 + root.Length)..end.Index]), ("line", end.Groups[1].Value) };
        return Command(
            level,
            [.. places.FirstOrDefault([]), ("title", title)],
            FailureText.Lines(result.Message ?? "The test failed.", result.StackTrace)
        );
    }

    private static string Command(string level, (string Name, string Value)[] properties, List<string> lines)
    {
        static string Data(string text) =>
            text.Replace("%", "%25", StringComparison.Ordinal).Replace("\n", "%0A", StringComparison.Ordinal);
        static string Property(string text) =>
            Data(Words.Safe(text, 250))
                .Replace(":", "%3A", StringComparison.Ordinal)
                .Replace(",", "%2C", StringComparison.Ordinal);
        return $"::{level} {string.Join(',', properties.Select(property => $"{property.Name}={Property(property.Value)}"))}::{Data(TextBudget.Cut(string.Join('\n', lines), 4000))}";
    }

    /// <summary>The word for "line" is the runtime's language's.</summary>
    [GeneratedRegex(@":[^\s:/]+ ([0-9]{1,9})\.?$")]
    private static partial Regex LineNumber();
}
