using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Progress;
using ParallelTestSdk.Runner.Running;
using ParallelTestSdk.UnitTests.Running;

namespace ParallelTestSdk.UnitTests.Reports;

public sealed class ClosingLinesTests : IDisposable
{
    private readonly TempFolder session = new();

    public void Dispose() => session.Dispose();

    [Theory]
    [InlineData("")]
    [InlineData("", "TargetFrameworks=net8.0;net10.0")]
    [InlineData("[Shop] ", "RequestedFile=Shop.slnx")]
    [InlineData("[Shop net8.0] ", "RequestedFile=Shop.csproj", "TargetFrameworks=net8.0;net10.0")]
    public void Headlines_name_a_project_that_is_one_of_several_and_closing_lines_are_kept_back(
        string name,
        params string[] settings
    )
    {
        var run = SessionFolder.AddRun(session.Root);
        var config = Suites.Config(["TargetPath=Shop.dll", "TargetFramework=net8.0", .. settings]);
        var lines = new RunLines(run, new ProjectLabel(config));
        string[] unchanged = ["[Shop] worker 1 failed A.T1", "::error title=A.T1::boom"];
        File.WriteAllLines(run.Console, ["ParallelTestSdk: plan", .. unchanged, RunLines.StartOfClosing]);

        Assert.Equal([$"{name}ParallelTestSdk: plan", .. unchanged], lines.ReadNew());

        File.AppendAllLines(run.Console, ["ParallelTestSdk: 1 test failed:", "  A.T1", Frame.None]);
        Assert.Equal([Frame.None], lines.ReadNew());

        lines.AddClosing("ParallelTestSdk: warning: late");
        Assert.Equal(
            $"{name}ParallelTestSdk: 1 test failed:\n  A.T1\n{name}ParallelTestSdk: warning: late\n",
            lines.ClosingText().ReplaceLineEndings("\n")
        );
    }

    [Fact]
    public void Advice_that_comes_during_the_run_is_among_the_closing_lines()
    {
        using var rig = new CoordinatorRig();
        var options = RunInputs.ReadOptions(rig.Config, cpus: 2, variables: _ => null);
        var story = new Story().Plan(2, ("Shop.Cart", 1, 1));
        story.At(1, new TestFinished(story.Result("Shop.Cart.T1", Outcome.Failed, 1, "locked"), Worker: 1));
        story.At(1, new Advised("they may share a file:", ["look here"])).Finish(2);

        var lines = story.Tell(print =>
        {
            var reports = new RunReports(rig.Config, options, rig.Folder, _ => null, print);
            return happened => reports.Listeners.ForEach(listener => listener(happened));
        });

        Assert.Equal(
            [
                RunLines.StartOfClosing,
                "ParallelTestSdk: 1 test failed:",
                "  Shop.Cart.T1 (worker 1: locked)",
                "ParallelTestSdk: they may share a file:",
                "  look here",
                "ParallelTestSdk: to run it again:",
            ],
            lines[^7..^1]
        );
    }

    [Fact]
    public void The_texts_of_a_session_are_taken_once_with_those_of_failed_runs_last()
    {
        var texts = new ClosingTexts(session.Root);
        var runs = new List<RunFolder>();
        foreach (var (text, failed) in new[] { ("D\n", false), ("C\n  c\n", true), ("B\n", false), ("A\n", true) })
        {
            runs.Add(SessionFolder.AddRun(session.Root));
            Assert.True(texts.TryLeave(runs[^1], text, failed));
        }

        Assert.All(runs, run => Assert.True(texts.HasTextOf(run)));
        Assert.Equal("B\nD\nA\nC\n  c\n", texts.TakeAll());
        Assert.DoesNotContain(runs, texts.HasTextOf);
        Assert.Empty(texts.TakeAll());
    }

    [Fact]
    public void A_text_is_not_left_for_a_build_that_has_ended()
    {
        var removed = new RunFolder(session["run-removed"]);

        Assert.False(new ClosingTexts(session.Root).TryLeave(removed, "A\n", failed: true));
    }

    [Fact]
    public void A_console_whose_file_cannot_be_written_shows_no_signal()
    {
        using var fallback = new StringWriter { NewLine = "\n" };
        using var console = new RunConsole(new RunFolder(session["run-removed"]), fallback);

        console.WriteLine(Frame.None);
        console.WriteLine(RunLines.StartOfClosing);
        console.WriteLine("ParallelTestSdk: 1 test failed:");

        Assert.Equal("ParallelTestSdk: 1 test failed:\n", fallback.ToString());
    }
}
