using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>The workflow commands that pin failures to their lines in a pull request.</summary>
internal static class GitHubAnnotations
{
    /// <summary>GitHub shows no more annotations of one level for a step.</summary>
    private const int MaxOfLevel = 10;
    private const int MaxPropertyLength = 250;
    private const int MaxMessageLength = 4000;

    /// <param name="workspace">The checkout, because GitHub wants paths from its root.</param>
    public static IEnumerable<string> For(RunTotals totals, string workspace)
    {
        var failures = totals
            .Results.Where(result => result.Outcome == Outcome.Failed)
            .Select(result => ForTest("error", result.Test.FullName, result, workspace));
        var problems = totals.Problems.Select(ForProblem);
        var flakyTests = totals
            .Results.Where(result => result.IsFlaky)
            .Select(result => ForTest("warning", $"Flaky: {result.Test.FullName}", result.Earlier[^1], workspace));
        return [.. failures.Concat(problems).Take(MaxOfLevel), .. flakyTests.Take(MaxOfLevel)];
    }

    private static string ForProblem(string text) =>
        Command("error", [("title", "ParallelTestSdk")], FailureText.Lines(text, stackTrace: null));

    private static string ForTest(string level, string title, SavedResult result, string workspace)
    {
        var location = FindLocation(result.StackTrace ?? "", workspace);
        var lines = FailureText.Lines(result.Message ?? "The test failed.", result.StackTrace);
        return Command(level, [.. location, ("title", title)], lines);
    }

    /// <summary>The properties "file" and "line" of the first stack frame in the checkout, if there is one.</summary>
    private static (string Name, string Value)[] FindLocation(string stackTrace, string workspace)
    {
        if (StackFrames.In(stackTrace, workspace).FirstOrDefault() is not { } place)
        {
            return [];
        }

        return [("file", place.File), ("line", place.Number.ToString(CultureInfo.InvariantCulture))];
    }

    private static string Command(string level, (string Name, string Value)[] properties, List<string> lines)
    {
        var assignments = properties.Select(property => $"{property.Name}={EscapeProperty(property.Value)}");
        var message = TextBudget.Cut(string.Join('\n', lines), MaxMessageLength);
        return $"::{level} {string.Join(',', assignments)}::{EscapeData(message)}";
    }

    private static string EscapeData(string text) =>
        text.Replace("%", "%25", StringComparison.Ordinal).Replace("\n", "%0A", StringComparison.Ordinal);

    private static string EscapeProperty(string text) =>
        EscapeData(Words.Safe(text, MaxPropertyLength))
            .Replace(":", "%3A", StringComparison.Ordinal)
            .Replace(",", "%2C", StringComparison.Ordinal);
}
