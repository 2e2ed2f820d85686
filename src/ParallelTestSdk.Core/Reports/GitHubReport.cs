namespace ParallelTestSdk.Core.Reports;

/// <summary>Reports to GitHub Actions: annotations through the console, and the job summary through its file.</summary>
internal static class GitHubReport
{
    public static void Publish(RunTotals totals, Func<string, string?> variable, Action<string> print)
    {
        foreach (var annotation in GitHubAnnotations.For(totals, variable("GITHUB_WORKSPACE") ?? ""))
        {
            print(annotation);
        }

        if (variable("GITHUB_STEP_SUMMARY") is { Length: > 0 } path)
        {
            GitHubSummary.Append(path, totals);
        }
    }
}
