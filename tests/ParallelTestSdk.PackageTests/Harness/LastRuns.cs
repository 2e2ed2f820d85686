using System.Text.Json.Nodes;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>Checks what a sample's last run saved. The sample must be a copy, since other tests replace that.</summary>
internal static class LastRuns
{
    /// <summary>Runs a bare <c>parallel-tests report</c> in the sample's folder.</summary>
    public static Run Report(this Sample sample) => PackedTool.RunIn(sample.Folder, "report");

    public static List<JsonNode> SavedEvents(this Sample sample, string kind) => SavedEvents(sample.Folder, kind);

    public static List<JsonNode> SavedEvents(string projectFolder, string kind)
    {
        var path = Path.Combine(projectFolder, "obj", "ParallelTestSdk", $"{Sdk.Framework}.last-run.jsonl");
        return
        [
            .. File.ReadLines(path).Select(line => JsonNode.Parse(line)!).Where(line => $"{line["event"]}" == kind),
        ];
    }

    /// <summary>The saved run has the verdict of another run, and the counts and failures of its TRX file.</summary>
    public static void ShouldHaveSaved(this Sample sample, Run expected)
    {
        var report = sample.Report();
        report.Should(report.ExitCode == (expected.ExitCode == 0 ? 0 : 1), $"agree with {expected.ExitCode}");

        var saved = sample.SavedEvents("test").ToLookup(test => $"{test["outcome"]}");
        var results = expected.Trx.Results.ToLookup(result => result.Outcome);
        Assert.Equal(results["Passed"].Count(), saved["passed"].Count());
        Assert.Equal(results["Failed"].Count(), saved["failed"].Count());
        Assert.Equal(results["NotExecuted"].Count(), saved["skipped"].Count());
        Assert.All(saved["failed"], test => Assert.NotEmpty($"{test["message"]}"));
        Assert.Single(sample.SavedEvents("end"));
    }
}
