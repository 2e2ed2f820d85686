using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.SingleHost;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Reports;

/// <summary>What a run without a coordinator leaves for <c>parallel-tests report</c>.</summary>
public sealed class LastRunTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_run_that_is_killed_leaves_an_unfinished_run_in_place_of_the_one_before()
    {
        Save(Passing(), Begin("Shop", "before"));

        Begin("Shop", "killed");

        var run = Assert.Single(Report().Runs);
        Assert.Equal(("killed", false, false), (run.Identity.RunId, run.Finished, run.Passed));
        Assert.Equal("7", run.Labels[RequestLabels.CiRun]);
    }

    [Fact]
    public void A_dry_run_leaves_the_last_run_alone()
    {
        Save(Passing(), Begin("Shop", "before"));

        Save(Failing(), Begin("Shop", "dry", "ParallelDryRun=true"));

        Assert.Equal("Passed", Report().Verdict);
    }

    [Fact]
    public void A_failure_in_one_project_fails_the_solution_with_its_details()
    {
        Save(Failing(), Begin("Tiny"));
        Save(Passing(), Begin("Shop"));

        var totals = Report();

        Assert.Equal(("Failed", "1 failed, 2 passed"), (totals.Verdict, totals.Counts()));
        var failure = Assert.Single(totals.Runs.Single(run => run.Identity.Assembly == "Tiny").Failures);
        Assert.Equal(("wrong", "at Cart", "printed"), (failure.Message, failure.StackTrace, failure.Output));
    }

    [Fact]
    public void An_error_outside_tests_a_cancellation_and_an_unseen_run_fail_by_name()
    {
        var faulty = Passing();
        faulty.Faults.Add("the teardown threw");
        var cancelled = Passing();
        cancelled.End = SingleHostEnd.Cancelled;

        Save(faulty, Begin("A"));
        Save(cancelled, Begin("B"));
        OwnHostRun.SaveUnseen(Begin("C"), "it is old", Assert.Fail);

        Assert.Equal(
            [
                "A: the teardown threw",
                "B: the run was cancelled",
                "C: the outcome is unknown, since the tests ran without ParallelTestSdk: it is old",
            ],
            Report().Problems.Order()
        );
        Assert.DoesNotContain(Report().Runs, run => run.Passed);
    }

    [Fact]
    public void The_results_that_a_dead_host_lost_come_from_its_journal_and_can_be_replayed()
    {
        var run = Passing();
        run.End = SingleHostEnd.Died;
        run.Journal.Tests.Add(new TestSpan(Test("Cart.Add"), 1) { End = 2 });
        run.Journal.Tests.Add(new TestSpan(Test("Cart.Lost"), 2) { End = 3, Outcome = Outcome.Failed });
        run.Journal.Tests.Add(new TestSpan(Test("Cart.Crash"), 3));

        Save(run, Begin("Shop"));

        var saved = Assert.Single(Report().Runs);
        Assert.Equal(["Cart.Lost", "Cart.Crash"], saved.Failures.Select(failure => failure.Test.Name));
        var host = Assert.Single(SavedTimeline.Of(saved).Hosts);
        Assert.Equal(["Cart.Add", "Cart.Lost", "Cart.Crash"], host.AssignedMethods);
    }

    [Fact]
    public void A_run_that_the_coordinator_or_a_later_command_saved_is_not_replaced()
    {
        var config = Begin("Shop");
        Save(Failing(), config);
        Assert.False(Passing().Save(config, Assert.Fail));
        Assert.Equal("Failed", Report().Verdict);

        Begin("Shop", "later");
        Assert.False(Passing().Save(config, Assert.Fail));
        Assert.Equal("Incomplete", Report().Verdict);
    }

    [Fact]
    public void The_platform_overrules_only_its_own_run()
    {
        var earlier = Begin("Shop", "earlier");
        var config = Begin("Shop");
        Save(new OwnHostRun("why"), config);

        LastRun.Overrule(earlier, NewRunFolder(), "another command's error");
        Assert.True(Report().Passed);

        LastRun.Overrule(config, NewRunFolder(), "no test ran");
        Assert.Equal(["no test ran"], Report().Problems);
    }

    [Fact]
    public void A_run_is_overruled_though_an_earlier_attempt_or_a_name_says_failed()
    {
        var config = Begin("Shop");
        var test = Test("Cart.Parse({\"outcome\":\"failed\"})");
        var attempt = new AttemptFailed(new TestResult(test, Outcome.Failed), Worker: 1, Attempt: 1);
        var flaky = new TestFinished(new TestResult(test, Outcome.Passed), Worker: 1) { Earlier = [attempt] };
        LastRun.Write(config.LastRunPath, config, LastRun.FindBegun(config)!, [attempt, flaky, new RunFinished(false)]);

        LastRun.Overrule(config, NewRunFolder(), "a collector failed");

        Assert.Equal(["a collector failed"], Report().Problems);
    }

    [Fact]
    public void A_failed_test_is_found_without_parsing_the_run()
    {
        var config = Begin("Shop");

        Save(Failing(), config);

        Assert.True(RunReader.HasFailedTest(config.LastRunPath));
    }

    [Fact]
    public void The_saved_classes_wait_for_the_measuring_that_corrects_their_spans()
    {
        var config = Begin("Shop");
        var span = new TestSpan(Test("Cart.Add"), JournalClock.Now) { End = JournalClock.Now };
        var run = Passing();
        run.Journal.Tests.Add(span);

        // The result's details are read while it is written, so the measuring cannot end before that.
        var measuring = new TaskCompletionSource<SuiteRead?>();
        ResultDetails StartMeasuring(ReadOnlyMemory<byte> payload)
        {
            _ = Task.Run(() =>
            {
                span.End = span.Start + 7;
                measuring.SetResult(null);
            });
            return new ResultDetails("", "");
        }

        run.Measuring = measuring.Task;
        run.Results.Add((new TestResult(Test("Cart.Pay"), Outcome.Failed) { Decode = StartMeasuring }, span.Start));

        Save(run, config);

        var saved = Assert.Single(RunReader.Read(config.LastRunPath).Classes);
        Assert.Equal(7, saved.To - saved.From, precision: 3);
    }

    [Fact]
    public void A_plain_run_leaves_a_copy_in_the_results_folder_if_asked()
    {
        var config = Begin("Shop");
        var runFolder = NewRunFolder();
        Assert.Null(ResultsCopy.IfAsked(config, runFolder, folder["results"]));
        config.Properties["ParallelEvents"] = "true";

        Passing().Save(config, Assert.Fail, ResultsCopy.IfAsked(config, runFolder, folder["results"]));

        Assert.Equal((true, 1), (ReadCopy().Passed, ReadCopy().Results.Count));
        LastRun.Overrule(config, runFolder, "too few tests");
        Assert.Equal(["too few tests"], ReadCopy().Faults);
        Assert.Equal(["too few tests"], Report().Problems);
    }

    [Fact]
    public void A_coordinators_copy_is_overruled_though_a_later_command_has_replaced_the_last_run()
    {
        var config = Begin("Shop");
        var runFolder = NewRunFolder();
        var identity = LastRun.FindBegun(config)!;
        new RunRecorder(config, identity, runFolder, folder["results"]).On(new RunFinished(false));
        Save(Passing(), Begin("Shop", "later"));
        Assert.True(ReadCopy().Passed);

        LastRun.Overrule(config, runFolder, "a collector failed");

        Assert.Equal(["a collector failed"], ReadCopy().Faults);
        Assert.True(Report().Passed);
    }

    private static TestEntry Test(string name) => new(name, "Cart", name, name);

    private static OwnHostRun Passing() =>
        new("why") { Results = [(new TestResult(Test("Cart.Add"), Outcome.Passed), JournalClock.Now)] };

    private static OwnHostRun Failing()
    {
        var run = Passing();
        var failure = new TestResult(Test("Cart.Pay"), Outcome.Failed, Message: "wrong")
        {
            Decode = _ => new ResultDetails("at Cart", "printed"),
        };
        run.Results.Add((failure, JournalClock.Now));
        return run;
    }

    private static void Save(OwnHostRun run, RunConfig config) => run.Save(config, Assert.Fail);

    private RunConfig Begin(string project, string runId = "now", params string[] options)
    {
        var config = new RunConfig
        {
            RunId = runId,
            StateFolder = folder[project],
            TargetFramework = "net10.0",
        };
        config.CiRun = "7";
        config.Properties["TargetPath"] = $"{project}.dll";
        LastRun.Begin(config, Suites.Options(options));
        return config;
    }

    private RunFolder NewRunFolder() => new(Directory.CreateDirectory(folder[Guid.NewGuid().ToString()]).FullName);

    private SavedRun ReadCopy() => RunReader.Read(Assert.Single(RunFiles.FindInFolder(folder["results"])));

    private RunTotals Report() => new(RunFiles.ReadLast(folder.Root), []);
}
