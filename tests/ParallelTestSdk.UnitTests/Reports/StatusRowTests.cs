using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Progress;

namespace ParallelTestSdk.UnitTests.Reports;

public class StatusRowTests
{
    private static readonly Frame Half = new("2/4 tests", Percent: 50, HasFailures: false, ["1: Cart", "2: 試験"]);

    [Theory]
    [InlineData(42, "[#####-----]", "2/4 tests  1: Cart  2: 試験  ")]
    [InlineData(39, "[#####-----]", "2/4 tests  1: Cart        ")]
    [InlineData(22, "[#####-----]", "2/4 tests")]
    [InlineData(21, "", "2/4 tests  1: Cart   ")]
    [InlineData(7, "", "2/4 t..")]
    [InlineData(0, "", "")]
    public void A_frame_fills_one_row_exactly(int columns, string bar, string text) =>
        Assert.Equal((bar, text), Half.OneRow(columns, withBar: true));

    [Fact]
    public void A_new_frame_is_sent_once_as_a_line_that_VSTest_s_task_shows_in_the_project_s_row()
    {
        using var output = new StringWriter { NewLine = "\n" };
        var row = new StatusRow(output, columns: 31);

        row.Print(["plan", Half.Encode()]);
        row.Draw();
        row.CountResult(failed: true);
        row.Draw();
        row.Print([(Half with { HasFailures = true, Workers = ["1: A|%n"] }).Encode(), Frame.None]);
        row.Draw();

        Assert.Equal(
            """
            plan
            ||||test-passed||||[#####-----]||||2/4 tests  1: Cart||||0||||
            ||||test-skipped||||[#####-----]||||2/4 tests  1: A__n||||0||||

            """,
            output.ToString()
        );
    }

    [Fact]
    public void Without_a_coordinator_the_row_counts_results()
    {
        using var output = new StringWriter { NewLine = "\n" };
        var row = new StatusRow(output, columns: 32);

        row.CountResult(failed: false);
        row.CountResult(failed: true);
        row.Draw();

        Assert.Equal($"||||test-skipped||||||||{"2 tests, 1 failed", -32}||||0||||\n", output.ToString());
    }

    [Fact]
    public void Its_frames_have_each_busy_worker_s_class_and_slow_tests_still_get_a_line()
    {
        var style = new ConsoleStyle(ProgressStyle.Live) { Label = "Shop", BesideTerminalLogger = true };

        var lines = new Story()
            .Plan(2, ("Shop.Cart", 4, 120), ("Shop.Login", 1, 10))
            .Begin(1, 1, "Shop.Cart")
            .Begin(1, 2, "Shop.Login")
            .Pass(31, 1, "Shop.Cart.T1")
            .Beat(31, (1, "Shop.Cart.T2", 0), (2, "Shop.Login.T1", 30))
            .Tell(print => new ProgressReport(print, style).On);

        Assert.Equal(
            [
                "[Shop] worker 2 is still running Shop.Login.T1 after 30 s; 10.0 s was expected of its class",
                new Frame("1/5 tests, about 90 s left", 20, HasFailures: false, ["1: Cart", "2: Login"]).Encode(),
            ],
            lines
        );
    }

    [Theory]
    [InlineData(53)]
    [InlineData(33, "WindowColumns=60")]
    [InlineData(93, "WindowColumns=300")]
    [InlineData(44, "RuntimeIdentifier=linux-x64")]
    [InlineData(0, "WindowColumns=10")]
    public void The_room_is_what_the_project_s_name_leaves_of_the_window(int columns, params string[] settings)
    {
        var config = Suites.Config(["ProjectPath=Shop.csproj", "TargetFramework=net10.0", .. settings]);

        Assert.Equal(columns, new ConsoleFacts(config).StatusColumns);
    }
}
