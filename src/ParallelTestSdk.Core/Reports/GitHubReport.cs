namespace ParallelTestSdk.Core.Reports;

/// <summary>Tells GitHub Actions of a run: annotations through the console, and the job summary through its file.</summary>
internal static class GitHubReport
{
    public static void Publish(RunTotals totals, Func<string, string?> variable, Action<string> print)
    {
        GitHubAnnotations.For(totals, variable("GITHUB_WORKSPACE") ?? "").ToList().ForEach(print);
        if (variable("GITHUB_STEP_SUMMARY") is { Length: > 0 } path)
        {
            GitHubSummary.Append(path, totals);
        }
    }
}
