using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Dispatch;

public class SafetyNetTests
{
    private static readonly Inventory Suite = Suites.Of(("A", 3), ("B", 3), ("C", 3), ("D", 3), ("E", 3));

    [Fact]
    public void If_no_selection_is_understood_the_suite_runs_plainly_once_and_alone()
    {
        var run = new ScriptedRun(Suite, batch => batch.IsWholeRequest ? Results(Suite.Tests, failing: "C.T2") : []);

        AssertOneResultEach(run);
        Assert.Equal("C.T2", Assert.Single(run.Failures).Test.Name);
        Assert.Same(run.Batches[^1], Assert.Single(run.Batches, RunsPlainly));
        var plainStart = run.Events.FindLastIndex(happened => happened is BatchStarted);
        Assert.Equal(run.Batches.Count - 1, run.Events.Take(plainStart).OfType<BatchFinished>().Count());
        Assert.Matches(
            @"^our selection gave no result for 15 tests \(.* and 12 more\), so the suite runs plainly .*Framework 1.2",
            Assert.Single(run.Warnings)
        );
    }

    [Fact]
    public void Of_a_plain_run_only_the_missing_results_count()
    {
        var run = new ScriptedRun(Suite, batch =>
            batch.IsWholeRequest
                ? Results(Suite.Tests, failing: "A.T1")
                : Results(batch.Tests.Where(test => test.Class != "B"))
        );

        AssertOneResultEach(run);
        Assert.True(run.IsGreen);
        Assert.True(run.Batches[^1].MayExcuse);
    }

    [Fact]
    public void A_retry_whose_row_cannot_be_selected_runs_with_its_class()
    {
        var run = new ScriptedRun(
            Suite,
            batch => batch.Tests.Count == 1 ? [] : Results(batch.Tests, failing: batch.Attempt == 1 ? "B.T2" : ""),
            ["ParallelRetries=1"]
        );

        AssertOneResultEach(run);
        Assert.True(run.IsGreen);
        Assert.Equal(["B.T1", "B.T2", "B.T3"], run.Batches[^1].AsSelected().Tests.Select(test => test.Name));
        Assert.Contains("their whole classes run", Assert.Single(run.Warnings));
    }

    [Fact]
    public void A_test_that_has_vanished_fails_by_name_and_its_retries_cost_no_further_plain_run()
    {
        var run = new ScriptedRun(
            Suite,
            batch => Results(Selected(batch).Where(test => test.Name != "D.T3")),
            ["ParallelRetries=2"]
        );

        AssertOneResultEach(run);
        var failure = Assert.Single(run.Failures);
        Assert.Equal("D.T3", failure.Test.Name);
        Assert.Contains("neither its host nor a plain run", failure.Message);
        Assert.Single(run.Batches, RunsPlainly);
    }

    [Theory]
    [InlineData("")]
    [InlineData("B.T1")]
    public void A_test_that_started_and_lost_its_result_fails_and_does_not_run_again(string failing)
    {
        var lost = Suite.Tests[4];
        var journal = new HostJournal();
        journal.Tests.Add(new TestSpan(lost, 0));

        var run = new ScriptedRun(
            Suite,
            batch => Results(batch.Tests.Count > 1 ? batch.Tests.Except([lost]) : Selected(batch), failing),
            end: _ => new BatchEnd(Death: null, journal)
        );

        AssertOneResultEach(run);
        Assert.Same(lost, Assert.Single(run.Failures, failure => failure.Test.Name != failing).Test);
    }

    [Fact]
    public void No_plain_run_starts_tests_that_the_user_has_excluded()
    {
        var run = new ScriptedRun(Suite, _ => [], ["ParallelExclude=slow.txt"]);

        Assert.Equal(Suite.Tests.Count, run.Failures.Count);
        Assert.DoesNotContain(run.Batches, batch => RunsPlainly(batch) || batch.MayWiden);
        Assert.Contains("would run tests that you have left out", Assert.Single(run.Warnings));
    }

    [Theory]
    [InlineData("A", "Rows")]
    [InlineData("A", "A custom name")]
    [InlineData("Unlisted", "Rows")]
    public void Rows_with_generated_names_count_once_and_hide_no_vanished_test(string className, string method)
    {
        var listedRow = Suites.Test("A", "Rows", "(0)");
        var vanished = Suites.Test("A", "Vanished");
        var suite = new Inventory(Suites.Assembly, [listedRow, vanished, .. Suite.Tests]);
        var rowsMade = 0;
        TestEntry AsReported(TestEntry test) =>
            test == listedRow ? Suites.Test(className, method, $"({++rowsMade})") : test;

        var run = new ScriptedRun(suite, batch =>
            Results((batch.IsWholeRequest ? suite.Tests : batch.Tests).Except([vanished]).Select(AsReported))
        );

        Assert.Equal(2, rowsMade);
        Assert.Single(run.Results, result => result.Outcome == Outcome.Passed && result.Test.Name.EndsWith(')'));
        Assert.Contains(run.Failures, failure => failure.Test == vanished);
    }

    [Theory]
    [InlineData("B", "T2")]
    [InlineData("B", "Manual")]
    [InlineData("OnlyExplicit", "Manual")]
    public void The_skip_of_an_explicit_test_hides_no_vanished_test(string className, string method)
    {
        var name = $"{className}.{method}";
        var skip = new TestResult(
            new TestEntry($"{name}(1)", className, name, name) { IsExplicit = true },
            Outcome.Skipped
        );

        var run = new ScriptedRun(Suite, batch =>
            [skip, .. Results(Selected(batch).Where(test => test.Name != "B.T2"))]
        );

        Assert.Equal("B.T2", Assert.Single(run.Failures).Test.Name);
    }

    [Fact]
    public void A_wide_retry_that_a_suspect_worker_waits_for_does_not_wait_for_that_workers_share()
    {
        var units = Suite.Classes.Select(testClass => new Unit(testClass.Name, testClass.Tests, Seconds: 1)).ToList();
        var plan = new Plan(Suite, units, Workers: 2, How: "", HasTimes: false) { Shares = [units, []] };
        var roster = new WorkerRoster(2);
        roster.Join(1);
        roster.Join(2);
        var backlog = new Backlog(plan);
        var retry = new Job([units[0]]) { Attempt = 2, Width = SelectionWidth.WholeClasses };
        backlog.Add(retry);

        Assert.Same(retry, backlog.Take(worker: 2, roster, now: 0, onlyRetries: false));
    }

    [Fact]
    public void If_discovery_gave_other_names_the_plain_runs_results_count_once()
    {
        static TestEntry Renamed(TestEntry test) => Suites.Test("Other" + test.Class, test.Name[2..]);

        var run = new ScriptedRun(Suite, batch => Results(Selected(batch).Select(Renamed), failing: "OtherB.T1"));

        Assert.Equal(
            Suite.Tests.Select(test => Renamed(test).Name),
            run.Results.Select(result => result.Test.Name).Order()
        );
        Assert.Equal("OtherB.T1", Assert.Single(run.Failures).Test.Name);
        Assert.Contains(run.Warnings, warning => warning.Contains("other names than discovery for 15 tests"));
    }

    [Fact]
    public void If_a_framework_ignores_the_selection_each_test_counts_once()
    {
        var suite = new Inventory(Suites.Assembly, [Suites.Test("A", "Rows", "(0)"), .. Suite.Tests]);

        var run = new ScriptedRun(suite, batch => Results([Suites.Test("A", "Rows", $"({batch.Id})"), .. Suite.Tests]));

        Assert.True(run.IsGreen);
        Assert.Equal(suite.Tests.Count, run.Results.Count);
        Assert.Contains("which it was not given", Assert.Single(run.Warnings));
    }

    [Fact]
    public void A_crash_ends_the_plain_run_and_fails_the_tests_that_it_did_not_reach()
    {
        var run = new ScriptedRun(
            Suite,
            batch => Results(batch.IsWholeRequest ? Suite.Tests.Take(4) : []),
            end: batch => new BatchEnd(batch.IsWholeRequest ? "exit code 134" : null, new HostJournal())
        );

        AssertOneResultEach(run);
        Assert.Single(run.Batches, RunsPlainly);
        Assert.Equal(Suite.Tests.Count - 4, run.Failures.Count);
        Assert.All(run.Failures, failure => Assert.Contains("The host of the plain run died", failure.Message));
    }

    [Fact]
    public void The_tests_after_a_failure_at_which_a_host_stops_itself_run_in_another()
    {
        var run = new ScriptedRun(Suite, StopAtFailure, ["ParallelRetries=1"]);

        AssertOneResultEach(run);
        Assert.Equal("A.T1", Assert.Single(run.Failures).Test.Name);
        Assert.Empty(run.Warnings);
    }

    [Fact]
    public void In_a_stopped_run_the_tests_that_a_host_left_are_not_run_and_not_failed()
    {
        var run = new ScriptedRun(Suite, StopAtFailure, ["ParallelFailFast=1"]);

        AssertOneResultEach(run);
        Assert.Equal("A.T1", Assert.Single(run.Failures).Test.Name);
        Assert.Contains(run.Events, happened => happened is TestFinished { NotRun: true, Result.Test.Name: "A.T2" });
    }

    private static IEnumerable<TestResult> StopAtFailure(Batch batch)
    {
        foreach (var result in Results(batch.Tests, failing: "A.T1"))
        {
            yield return result;
            if (result.Outcome == Outcome.Failed)
            {
                yield break;
            }
        }
    }

    private static bool RunsPlainly(Batch batch) => batch.AsSelected().IsWholeRequest;

    private static IReadOnlyList<TestEntry> Selected(Batch batch) => batch.IsWholeRequest ? Suite.Tests : batch.Tests;

    private static IEnumerable<TestResult> Results(IEnumerable<TestEntry> tests, string failing = "") =>
        tests.Select(test => new TestResult(test, test.Name == failing ? Outcome.Failed : Outcome.Passed)
        {
            Payload = new byte[1],
        });

    private static void AssertOneResultEach(ScriptedRun run) =>
        Assert.Equal(Suite.Tests.Select(test => test.Name), run.Results.Select(result => result.Test.Name).Order());
}
