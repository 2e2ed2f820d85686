using System.Diagnostics;
using ParallelTestSdk.UnitTests.Workflows.Services;

namespace ParallelTestSdk.UnitTests.Workflows;

public class WorkflowLintTests
{
    [SkippableFact]
    public void The_workflows_for_GitHub_pass_actionlint()
    {
        var start = new ProcessStartInfo(FindActionlint()) { RedirectStandardOutput = true };
        using var folder = new TempFolder();
        foreach (var page in new[] { "ci", "impact", "queue" })
        {
            start.ArgumentList.Add(folder.Write($"{page}.yml", YamlMap.TextInManual($"{page}.md", "GitHub Actions")));
        }

        var oneMachine = YamlMap.TextInManual("ci.md", "One machine on GitHub Actions");
        start.ArgumentList.Add(folder.Write("one-machine.yml", oneMachine));

        using var process = Process.Start(start)!;
        var findings = process.StandardOutput.ReadToEnd();
        process.WaitForExit();

        Assert.True(process.ExitCode == 0, findings);
    }

    /// <summary>Also looks where .ci/install puts it.</summary>
    private static string FindActionlint()
    {
        var home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        var tools = Environment.GetEnvironmentVariable("PTS_TOOLS")
            ?? Path.Combine(home, ".cache", "parallel-test-sdk");
        var versions = Directory.Exists(tools) ? Directory.GetDirectories(tools, "actionlint-*") : [];
        return OutsideProgram.Require("actionlint", [.. versions.Select(folder => Path.Combine(folder, "bin"))]);
    }
}
