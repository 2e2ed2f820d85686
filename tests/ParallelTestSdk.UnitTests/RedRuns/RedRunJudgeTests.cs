using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.RedRuns;

namespace ParallelTestSdk.UnitTests.RedRuns;

public class RedRunJudgeTests
{
    private const string MayShare = "beside other workers, and may share a file, port, database or static";
    private const string HowToFind =
        "To find what: parallel-tests diagnose (get it with: dotnet tool install --global ParallelTestSdk.Tool)";
    private const string Guide = "The guide \"My suite went red\": guide.md";

    private static readonly string[] AllClasses = ["A", "B", "C"];

    private readonly RunHistory history = new();
    private string build = "first";
    private string? serialSwitch;

    [Fact]
    public void A_first_failure_gets_three_lines() =>
        Assert.Equal(
            [$"1 test failed {MayShare} with other tests. To check: -p:ParallelWorkers=0", HowToFind, Guide],
            Run(workers: 2, failing: "A")
        );

    [Theory]
    [InlineData("SocketException : Address already in use", "an address in use")]
    [InlineData("Only one usage of each socket address is normally permitted", "an address in use")]
    [InlineData("SQLite Error 5: 'database is locked'.", "a file that is locked or in use")]
    [InlineData("because it is being used by another process.", "a file that is locked or in use")]
    [InlineData("40P01: deadlock detected", "a database that is locked or in use")]
    public void A_telling_message_is_evidence(string message, string sign) =>
        Assert.Contains($"A message speaks of {sign}.", Run(workers: 2, failing: "A", message));

    [Fact]
    public void So_are_a_pass_in_one_host_and_a_suite_that_wants_to_be_serial()
    {
        serialSwitch = "xunit.runner.json";
        Assert.Empty(Run(workers: 1));

        Assert.Equal(
            [
                $"2 tests failed {MayShare} with other tests:",
                "They passed in one host, with this build.",
                "The suite turns its own parallelism off (xunit.runner.json), as suites that share do.",
                HowToFind,
                Guide,
            ],
            Run(workers: 2, failing: "A B")
        );
    }

    [Fact]
    public void A_pass_of_another_build_is_no_evidence()
    {
        Run(workers: 1);
        build = "second";
        Assert.Equal(3, Run(workers: 2, failing: "A").Count);
    }

    [Fact]
    public void A_test_that_fails_in_one_host_too_gets_no_lecture_until_it_fails_differently()
    {
        Assert.NotEmpty(Run(workers: 2, failing: "A", "expected 1, got 2"));

        Assert.Empty(Run(workers: 1, failing: "A", "expected 1, got 3"));
        Assert.Empty(Run(workers: 2, failing: "A", "expected 1, got 4"));
        Assert.NotEmpty(Run(workers: 2, failing: "A", "database is locked"));
    }

    [Fact]
    public void Nor_does_an_edit_that_breaks_a_suite_which_was_green_on_workers_unless_there_is_evidence()
    {
        Run(workers: 2);
        build = "second";

        Assert.Empty(Run(workers: 2, failing: "A"));
        Assert.NotEmpty(Run(workers: 2, failing: "A", "Address already in use"));
    }

    [Fact]
    public void A_one_host_run_reminds_of_the_failure_until_a_sharded_run_passes()
    {
        Run(workers: 2, failing: "A B");

        Assert.StartsWith(
            "the last sharded run failed 2 tests, which passed here in one host.",
            Run(workers: 1)[0],
            StringComparison.Ordinal
        );
        Assert.Contains("of which 1 passed here", Run(workers: 1, only: "B C")[0], StringComparison.Ordinal);
        Assert.Contains("which did not run here", Run(workers: 1, only: "C")[0], StringComparison.Ordinal);

        build = "second";
        Assert.Contains("If you have mended that, check with -p:ParallelWorkers=2", Run(workers: 1));
        Run(workers: 2);
        Assert.Null(history.Failure);
        Assert.Empty(Run(workers: 1));
    }

    [Theory]
    [InlineData("")]
    [InlineData("A")]
    public void A_rerun_of_the_failures_does_not_replace_the_failure(string failingAgain)
    {
        Run(workers: 2, failing: "A B");
        var failure = history.Failure;

        Run(workers: 2, failingAgain, only: "A B");

        Assert.NotNull(failure);
        Assert.Same(failure, history.Failure);
    }

    /// <param name="failing">Classes, with spaces between.</param>
    /// <param name="only">The same for the classes that a filter selects.</param>
    /// <returns>The lines of the advice.</returns>
    private List<string> Run(int workers, string failing = "", string message = "boom", string? only = null)
    {
        var outcomes = new RunOutcomes { IsNarrowed = only is not null };
        foreach (var (index, name) in (only?.Split(' ') ?? AllClasses).Index())
        {
            var worker = (index % workers) + 1;
            var test = Suites.Test(name, "Works");
            var outcome = failing.Split(' ').Contains(name) ? Outcome.Failed : Outcome.Passed;
            outcomes.On(new BatchStarted(new Batch(index, worker, [test], Seconds: 0)));
            outcomes.On(new TestFinished(new TestResult(test, outcome, Message: message), worker));
        }

        var advice = new RedRunAdvice("parallel-tests diagnose", "guide.md", () => serialSwitch);
        var advised = new RedRunJudge(history, build, advice).Judge(outcomes);
        return advised is null ? [] : [advised.Headline, .. advised.Details];
    }
}
