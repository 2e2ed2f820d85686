using Microsoft.Extensions.Time.Testing;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.UnitTests.Reports;

public class ConsoleReportTests
{
    [Fact]
    public void A_good_run_takes_two_lines() =>
        Assert.Equal(
            """
            ParallelTestSdk: 2 classes (2 tests) on 2 workers, grouped by runtime
            ParallelTestSdk: 3.0 s wall time, 2.0 s test time, 75% balance
            """,
            Printed(
                new Story()
                    .Plan(2, ("A", 1, 1), ("B", 1, 1))
                    .Begin(1, 1, "A")
                    .Begin(1, 2, "B")
                    .Pass(2, 1, "A.T1")
                    .End(2, 1)
                    .Pass(3, 2, "B.T1")
                    .End(3, 2)
                    .Finish(3)
            )
        );

    [Fact]
    public void A_bad_run_lists_what_went_wrong_and_what_to_type() =>
        Assert.Equal(
            """
            ParallelTestSdk: 3 classes (4 tests) on 2 workers, grouped by runtime
            ParallelTestSdk: one class bounds the run
            ParallelTestSdk: 1 flaky test passed only on a retry:
              Shop.Login.T1 (attempt 2; failed with: timed out)
            ParallelTestSdk: 2 tests failed:
              Shop.Cart.T2 (worker 11: Expected 2 but was 3)
              Shop.Search.T1 (worker 12: The test host died while this test ran: exit code 3)
            ParallelTestSdk: to run them again:
              dotnet test Shop.csproj --filter "FullyQualifiedName=Shop.Cart.T2|FullyQualifiedName=Shop.Search.T1"
            ParallelTestSdk: 8.0 s wall time, 5.0 s test time, 92% balance
            """,
            Printed(Story.Eventful(), workerOffset: 10)
        );

    [Fact]
    public void Quarantined_tests_and_those_that_did_not_run_are_named_but_not_run_again()
    {
        var story = new Story().Plan(1, ("A", 2, 1));
        story
            .At(
                1,
                new TestFinished(story.Result("A.T1", Outcome.Skipped, 1, "boom"), 1)
                {
                    Quarantined = true,
                    ChangedFrom = Outcome.Failed,
                }
            )
            .At(2, new TestFinished(story.Result("A.T2", Outcome.Skipped, 0), 0) { NotRun = true })
            .Finish(2, cancelled: true);

        Assert.Equal(
            """
            ParallelTestSdk: 1 class (2 tests) on 1 worker, grouped by runtime
            ParallelTestSdk: 1 quarantined test failed, which does not fail the run:
              A.T1 (boom)
            ParallelTestSdk: 1 test did not run:
              A.T2
            """,
            Printed(story)
        );
    }

    [Theory]
    [InlineData(
        1,
        2,
        "start-up bounds the run: 2 hosts spent 36.0 s of their 38.0 s before their first test and after their last. "
            + "A lower ParallelWorkers starts fewer"
    )]
    [InlineData(
        1,
        1,
        "start-up bounds the run: 2 hosts spent 36.0 s of their 38.0 s before their first test and after their last. "
            + "GroupBy=Runtime starts one host a worker"
    )]
    [InlineData(40, 2, "start-up bounds the run: discovery and set-up took 40.0 s. ParallelWorkers=0 needs neither")]
    public void A_run_that_is_mostly_start_up_says_so(double first, int secondWorker, string advice)
    {
        var story = new Story()
            .Plan(2, ("A", 1, 1), ("B", 1, 1))
            .Begin(first, 1, "A")
            .End(first + 19, 1, null, ("A.T1", first + 18, first + 19))
            .Begin(first + 19, secondWorker, "B")
            .End(first + 38, secondWorker, null, ("B.T1", first + 37, first + 38))
            .Finish(first + 38);

        Assert.Equal(Words.Prefix + advice, Printed(story).Split('\n')[1]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(31)]
    public void Start_up_is_not_blamed_where_one_host_would_be_slower(double first)
    {
        // Each of the four hosts starts for 16 s and tests for 14 s.
        var story = new Story().Plan(4, ("A", 1, 1), ("B", 1, 1), ("C", 1, 1), ("D", 1, 1));
        foreach (var (index, name) in "ABCD".Index())
        {
            story.Begin(first, index + 1, $"{name}");
            story.End(first + 30, index + 1, null, ($"{name}.T1", first + 16, first + 30));
        }

        Assert.DoesNotContain("start-up", Printed(story.Finish(first + 30)), StringComparison.Ordinal);
    }

    [Fact]
    public void A_long_run_that_is_mostly_tests_does_not_blame_start_up() =>
        Assert.DoesNotContain(
            "start-up",
            Printed(
                new Story()
                    .Plan(2, ("A", 1, 1), ("B", 1, 1))
                    .Begin(1, 1, "A")
                    .Begin(1, 2, "B")
                    .End(30, 1, null, ("A.T1", 2, 29))
                    .End(30, 2, null, ("B.T1", 2, 29))
                    .Finish(30)
            )
        );

    [Fact]
    public void Names_and_messages_stay_text() =>
        Assert.Equal(
            """
            ParallelTestSdk: 1 test failed:
              Shop.Odd.Row(a\u0000\u001b[2J� 😀 </script><img src=x> ## vso[x] **b** 100%\u000a::error::c) (worker 1: a\u0000\u001b[2J� 😀 </script><img src=x> ## vso[x] **b** 100% ::error::c)
            ParallelTestSdk: to run it again:
              dotnet test Shop.csproj --filter "FullyQualifiedName=Shop.Odd.Row"
            """,
            Printed(Story.OfOddText())
        );

    [Fact]
    public void Scenarios_are_counted_once_and_failed_ones_go_by_their_titles()
    {
        var titles = new Dictionary<string, ScenarioTitle>
        {
            ["F.Pays"] = new("Basket", "I pay (by card)"),
            ["G.Shown"] = new("Prices", "A price is shown"),
        };
        static TestFinished Ended(string method, string name, Outcome outcome) =>
            new(new(new(name, method[..1], method, name), outcome), 1);
        var story = new Story()
            .At(
                1,
                Ended("G.Shown", "A price is shown(row: \"2\", __pickleIndex: \"1\", exampleTags: [])", Outcome.Failed)
            )
            .At(
                1,
                Ended("G.Shown", "A price is shown(row: \"3\", __pickleIndex: \"2\", exampleTags: [])", Outcome.Passed)
            )
            .At(1, Ended("F.Pays", "I pay (by card)", Outcome.Failed))
            .At(1, Ended("U.NoScenario", "U.NoScenario", Outcome.Failed))
            .Finish(2);

        Assert.Equal(
            """
            ParallelTestSdk: 3 scenarios in 2 features: 1 passed, 2 failed
              Feature: Basket
                Scenario: I pay (by card)
              Feature: Prices
                Scenario: A price is shown (row: "2")
            """,
            Story.Text(story.Tell(print => new ScenarioReport(print, new(titles)).On))
        );
    }

    [Fact]
    public void A_report_that_throws_costs_a_warning_and_nothing_of_the_verdict_or_the_other_reports()
    {
        var story = Story.Eventful();
        var verdict = new List<RunEvent>();
        var lines = new List<string>();
        var events = new EventStream(
            new FakeTimeProvider(),
            verdict.Add,
            [_ => throw new IOException("the disk is full"), Report(story, lines.Add, 0)]
        );

        foreach (var happened in story.Events)
        {
            events.Emit(happened);
        }

        Assert.Equal(story.Events, verdict.Where(happened => happened is not Warned));
        Assert.Equal(
            Printed(story).Split('\n').Prepend("ParallelTestSdk: warning: a report stopped: the disk is full [PTS104]"),
            lines
        );
    }

    private static string Printed(Story story, int workerOffset = 0) =>
        Story.Text(story.Tell(print => Report(story, print, workerOffset)));

    private static Action<RunEvent> Report(Story story, Action<string> print, int workerOffset) =>
        new ConsoleReport(print, workerOffset, new(story.Identity, "", namesFramework: false, isWindows: false)).On;
}
