using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Progress;
using ParallelTestSdk.Core.SavedRuns;

namespace ParallelTestSdk.UnitTests.Reports;

public class ProgressTests
{
    private static readonly ConsoleStyle Plain = new(ProgressStyle.Plain) { Label = "Shop" };

    [Fact]
    public void A_pipe_gets_a_line_now_and_then_and_the_name_of_a_test_that_runs_long()
    {
        var story = new Story()
            .Plan(2, ("Shop.Cart", 4, 120), ("Shop.Login", 1, 10))
            .Begin(1, 1, "Shop.Cart")
            .Begin(1, 2, "Shop.Login")
            .Beat(29, (1, "Shop.Cart.T1", 28), (2, "Shop.Login.T1", 28))
            .Pass(31, 1, "Shop.Cart.T1")
            .Beat(31, (1, "Shop.Cart.T2", 0), (2, "Shop.Login.T1", 30))
            .Beat(50, (1, "Shop.Cart.T2", 19), (2, "Shop.Login.T1", 49))
            .Pass(61, 1, "Shop.Cart.T2")
            .Beat(61, (2, "Shop.Login.T1", 60));

        Assert.Equal(
            """
            [Shop] worker 2 is still running Shop.Login.T1 after 30 s; 10.0 s was expected of its class
            [Shop] 31 s: 1/5 tests, about 90 s left | 1: Cart, 2: Login
            [Shop] worker 2 is still running Shop.Login.T1 after 60 s; 10.0 s was expected of its class
            [Shop] 61 s: 2/5 tests, about 60 s left | 1: Cart, 2: Login
            """,
            Printed(story, Plain)
        );
    }

    [Fact]
    public void A_short_good_run_in_a_pipe_prints_nothing_and_reads_no_journal() =>
        Assert.Empty(
            Printed(
                new Story()
                    .Plan(1, ("A", 1, 1))
                    .Begin(1, 1, "A")
                    .At(19, new Heartbeat(new(() => throw new InvalidOperationException())))
                    .Pass(19, 1, "A.T1")
                    .End(19, 1)
                    .Finish(19),
                Plain
            )
        );

    [Fact]
    public void Failures_are_given_their_worker_as_they_happen() =>
        Assert.Equal(
            """
            [Shop] worker 12 failed Shop.Login.T1 on attempt 1; it will run again
            [Shop] worker 12 failed Shop.Search.T1
            [Shop] worker 12 lost its host: exit code 3
            [Shop] worker 11 failed Shop.Cart.T2
            """,
            Printed(Story.Eventful(), Plain with { WorkerOffset = 10 })
        );

    [Fact]
    public void Beside_the_terminal_logger_a_failure_is_one_line_with_its_message_and_stays_text() =>
        Assert.Equal(
            """
            [Shop] worker 1 failed Shop.Odd.Row(a\u0000\u001b[2J� 😀 </script><img src=x> ## vso[x] **b** 100%\u000a::error::c) (a\u0000\u001b[2J� 😀 </script><img src=x> ## vso[x] **b** 100% ::error::c)
            """,
            Printed(Story.OfOddText(), Plain with { BesideTerminalLogger = true })
        );

    [Fact]
    public void Time_left_starts_at_the_log_and_follows_a_machine_that_is_slower() =>
        Assert.Equal(
            """
            [Shop] 1 s: 0/4 tests, about 40 s left | 1: starting
            [Shop] 61 s: 3/4 tests, about 18 s left | 1: A
            """,
            Printed(
                new Story()
                    .Plan(1, ("A", 4, 40))
                    .Begin(1, 1, "A")
                    .Beat(1)
                    .Pass(21, 1, "A.T1")
                    .Pass(41, 1, "A.T2")
                    .Pass(61, 1, "A.T3")
                    .Beat(61),
                Plain with
                {
                    Interval = 1,
                }
            )
        );

    [Fact]
    public void Time_left_counts_a_class_that_moves_to_another_worker_once() =>
        Assert.Equal(
            "[Shop] 1 s: 0/4 tests, about 20 s left | 1: starting, 2: starting",
            Printed(
                new Story()
                    .Plan(2, ("A", 2, 20), ("B", 2, 20))
                    .Begin(1, 1, "A", "B")
                    .GiveBack(1, 1, "B")
                    .Begin(1, 2, "B")
                    .Beat(1),
                Plain with
                {
                    Interval = 1,
                }
            )
        );

    [Fact]
    public void Without_a_log_time_left_waits_for_some_results() =>
        Assert.Equal(
            """
            [Shop] 2 s: 0/4 tests | 1: starting
            [Shop] 6 s: 1/4 tests, about 15 s left | 1: A
            """,
            Printed(
                new Story().Plan(1, ("A", 2, 0), ("B", 2, 0)).Begin(1, 1, "A").Beat(2).Pass(6, 1, "A.T1").Beat(6),
                Plain with
                {
                    Interval = 1,
                }
            )
        );

    [Fact]
    public void A_node_of_a_queue_claims_no_total() =>
        Assert.Equal(
            "[Shop] 2 s: 1 test | 1: A",
            Printed(
                new Story()
                    .At(0, new RunLabelled("queue", "7"))
                    .Plan(1, ("A", 4, 40))
                    .Begin(1, 1, "A")
                    .Pass(2, 1, "A.T1")
                    .Beat(2),
                Plain with
                {
                    Interval = 1,
                }
            )
        );

    [Fact]
    public void A_terminal_gets_a_frame_when_something_has_changed_and_none_at_the_end()
    {
        var lines = new Story()
            .Plan(3, ("Shop.Cart", 3, 30), ("Shop.Login", 1, 1))
            .Begin(1, 1, "Shop.Cart")
            .Begin(1, 2, "Shop.Login")
            .Pass(2, 2, "Shop.Login.T1")
            .End(2, 2)
            .Beat(5, (1, "Shop.Cart.T1", 1), (1, "Shop.Cart.T2", 4))
            .Beat(5.1, (1, "Shop.Cart.T1", 1.1), (1, "Shop.Cart.T2", 4.1))
            .Finish(6)
            .Tell(print => new ProgressReport(print, Plain with { Progress = ProgressStyle.Live }).On);

        Assert.Equal([true, false], lines.Select(line => Frame.Decode(line) is not null));
        Assert.Equal(
            """
            [#####---------------] 5 s: 1/4 tests, about 26 s left
              1    4 s  Shop.Cart.T2 (+1)
              2         idle
            """,
            Story.Text(Frame.Decode(lines[0])!.Rows(80, 24, colour: false))
        );
    }

    [Fact]
    public void A_frame_fits_a_small_window() =>
        Assert.Equal(
            """
            5 s: 1/4 tests, a..
              1  試験試験試験..
                 and 2 more
            """,
            Story.Text(
                new Frame(
                    "5 s: 1/4 tests, about 26 s left",
                    25,
                    false,
                    ["  1  試験試験試験試験", "  2  idle", "  3  idle"]
                ).Rows(20, 4, colour: true)
            )
        );

    [Fact]
    public void The_screen_erases_its_frame_before_a_line_and_leaves_the_cursor_at_the_frame_s_top()
    {
        using var output = new StringWriter { NewLine = "\n" };
        var screen = new Screen(output, () => (20, 24), colour: true);
        const string Picture = "[\e[31m######\e[0m------] half\e[K\r\n  1  A\e[J\e[1A\r";

        screen.Print(["plan", new Frame("half", 50, true, ["  1  A"]).Encode()]);
        screen.Draw();
        screen.Draw();
        screen.Print(["failure"]);
        screen.Draw();
        screen.Print([Frame.None]);
        screen.Draw();

        Assert.Equal($"plan\n{Picture}\e[Jfailure\n{Picture}\e[J", output.ToString());
    }

    [Theory]
    [InlineData(true, "SolutionPath=*Undefined*")]
    [InlineData(true, "TargetFrameworks=net10.0;")]
    [InlineData(false, "SolutionPath=Shop.sln")]
    [InlineData(false, "TargetFrameworks=net8.0;net10.0")]
    [InlineData(false, "Verbosity=normal")]
    [InlineData(false, "Verbosity=q")]
    [InlineData(false, "Loggers=console;verbosity=detailed")]
    [InlineData(false, "CI=true")]
    [InlineData(false, "ParallelProgress=plain")]
    [InlineData(true, "ParallelProgress=live", "SolutionPath=Shop.sln")]
    [InlineData(false, "ParallelProgress=live", "TERM=dumb")]
    [InlineData(true, "TerminalLogger=1", "VsTestUseMSBuildOutput=true", "SolutionPath=Shop.sln", "Verbosity=normal")]
    [InlineData(true, "TerminalLogger=1", "VsTestUseMSBuildOutput=true", "ParallelProgressInterval=auto")]
    [InlineData(false, "TerminalLogger=1", "VsTestUseMSBuildOutput=true", "ParallelProgressInterval=5s")]
    [InlineData(false, "TerminalLogger=1", "VsTestUseMSBuildOutput=true", "ParallelProgress=plain")]
    [InlineData(false, "TerminalLogger=1", "VsTestUseMSBuildOutput=true", "Verbosity=q")]
    [InlineData(false, "TerminalLogger=1", "VsTestUseMSBuildOutput=true", "CI=true")]
    [InlineData(false, "TerminalLogger=1", "SolutionPath=Shop.sln")]
    public void It_draws_only_where_nobody_else_prints_unseen(bool draws, params string[] settings) =>
        Assert.Equal(
            draws,
            ConsoleStyle.Draws(
                Suites.Config(settings),
                name => Suites.Config(settings).Reader.Text(name),
                isWindows: false
            )
        );

    [Theory]
    [InlineData("Plain")]
    [InlineData("Plain", "ParallelProgress=LIVE")]
    [InlineData("Off", "ParallelProgress=off")]
    [InlineData("Off", "Verbosity=quiet")]
    [InlineData("Plain", "Verbosity=quiet", "ParallelProgress=plain")]
    public void Where_nothing_is_drawn_the_choice_and_the_verbosity_decide(string style, params string[] settings) =>
        Assert.Equal(
            style,
            ConsoleStyle.For(Suites.Config(settings), Suites.Options(settings), drawn: false).Progress.ToString()
        );

    private static string Printed(Story story, ConsoleStyle style) =>
        Story.Text(story.Tell(print => new ProgressReport(print, style).On));
}
