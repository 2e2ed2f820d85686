namespace ParallelTestSdk.PackageTests;

/// <summary>What <c>--diag</c> and <c>--diagnostic</c> leave for a bug report.</summary>
public class DiagnosticLogTests
{
    private const string Secret = "hunter2";

    /// <summary>A test crashes its host, and a file stands where the runtime log's folder should be.</summary>
    private static readonly Scenario Eventful = Scenario
        .Ordinary(2)
        .GroupBy("Queue")
        .Script("Ordinary.Beta.Two=take:300,exit:7")
        .Items($$"""<ParallelEnv Include="DB" Value="{{Secret}}-{worker}" />""")
        .Properties($"<ParallelWorkerSetup>echo {Secret}</ParallelWorkerSetup>")
        .File("no-folder", "")
        .Option("ParallelRuntimeLog", "no-folder/runtime.log");

    [Theory]
    [InlineData("Xunit2", "--diag diag/run.log")]
    [InlineData("MtpMSTest", $"--diagnostic --test-parameter login={Secret}")]
    public void The_logs_hold_decisions_hosts_and_handled_errors_but_no_secret(string sample, string arguments)
    {
        var run = Sample.Named(sample).Run(Eventful.With(arguments.Split(' '))).ShouldFail().ShouldSay("[PTS102]");

        var files = Directory.GetFiles(run.Folder, "*.parallel.*", SearchOption.AllDirectories);
        var logs = string.Concat(files.Select(File.ReadAllText));
        Assert.Contains("running with the coordinator, since", logs, StringComparison.Ordinal);
        Assert.Contains("plan: a queue for", logs, StringComparison.Ordinal);
        Assert.Contains("starting ParallelWorkerSetup of worker 2", logs, StringComparison.Ordinal);
        Assert.Matches(@"host-\d+ is process \d+", logs);
        Assert.Matches(@"host-\d+ ended after .*: exit code 7", logs);
        Assert.Contains("crash analysis of batch", logs, StringComparison.Ordinal);
        Assert.Matches(@"TimingRecorder\.Record:\d+ went on after System\.IO\.", logs);
        Assert.DoesNotContain(Secret, logs, StringComparison.Ordinal);
    }
}
