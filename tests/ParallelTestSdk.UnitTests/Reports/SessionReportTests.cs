using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Html;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.SavedRuns;

namespace ParallelTestSdk.UnitTests.Reports;

public sealed class SessionReportTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void It_keeps_a_framework_whose_saved_run_another_command_has_replaced()
    {
        var report = folder["report.html"];
        SessionReport.Write(report, Record("net8.0", "ours", Outcome.Failed), folder["session"]);
        Record("net8.0", "theirs", Outcome.Passed);

        SessionReport.Write(report, Record("net10.0", "ours", Outcome.Passed), folder["session"]);

        Assert.Contains("""<span id="counts">1 failed, 1 passed</span>""", File.ReadAllText(report));
    }

    private RunRecorder Record(string framework, string runId, Outcome outcome)
    {
        var story = new Story().Plan(1, ("Shop.Cart", 1, 1));
        story.At(1, new TestFinished(story.Result("Shop.Cart.T1", outcome, 1), 1)).Finish(2);
        var config = new RunConfig { StateFolder = folder["obj"], TargetFramework = framework };
        var recording = new RunRecorder(
            config,
            story.Identity with
            {
                Id = runId + framework,
                RunId = runId,
                Framework = framework,
            },
            new(folder.Root),
            resultsFolder: null
        );
        foreach (var happened in story.Events)
        {
            recording.On(happened);
        }

        return recording;
    }
}
