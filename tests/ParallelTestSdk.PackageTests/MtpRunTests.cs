namespace ParallelTestSdk.PackageTests;

/// <summary>Microsoft.Testing.Platform's exit codes, and the ways in which it starts a test application.</summary>
public class MtpRunTests
{
    private static Sample Sample => Sample.Named("MtpMSTest");

    [Fact]
    public void A_filter_that_matches_nothing_gives_the_code_for_zero_tests()
    {
        var sample = Sample.Copy("MtpMSTest");

        Assert.Equal(Mtp.ZeroTests, sample.Run(Scenario.Workers(2).Filter("Name=Nothing")).ExitCode);
        sample.Report().ShouldFail().ShouldSay("the test application ran no test");
    }

    [Theory]
    [InlineData("18", 0)]
    [InlineData("19", Mtp.TooFewTests)]
    public void The_minimum_of_tests_is_that_of_the_whole_run(string minimum, int exitCode)
    {
        var scenario = Scenario.Ordinary(2).GroupBy("Count").With("--minimum-expected-tests", minimum);
        var sample = Sample.Copy("MtpMSTest");

        Assert.Equal(exitCode, sample.Run(scenario).ShouldBeSharded().ExitCode);
        Assert.Equal(exitCode == 0 ? 0 : 1, sample.Report().ExitCode);
    }

    [Fact]
    public void A_dry_run_passes_with_no_test() =>
        Sample.Run(Scenario.Ordinary(2).DryRun()).ShouldPass().ShouldRunNoTest().ShouldSay("Ordinary.Zeta");

    [Fact]
    public void An_empty_shard_passes_and_the_shards_merge()
    {
        // Before the "--", `dotnet test` keeps the option to itself and counts the results that this node sent.
        var scenario = Scenario
            .Workers(2)
            .Filter("FullyQualifiedName~Ordinary.Beta")
            .With("--", "--minimum-expected-tests", "3");

        Run[] shards =
        [
            Sample.Run(scenario.Option("ParallelShard", "1/2")).ShouldPass(),
            Sample.Run(scenario.Option("ParallelShard", "2/2")).ShouldPass(),
        ];

        Assert.Equal([0, 3], shards.Select(shard => shard.Tests.Count).Order());
        PackedTool
            .Run(["merge", .. shards.Select(shard => Path.Combine(shard.Folder, Run.ResultsFolderName))])
            .ShouldPass()
            .ShouldSay("2 runs: 3 passed");
    }

    [Fact]
    public void A_shard_of_a_list_that_matches_nothing_gives_the_code_for_zero_tests()
    {
        var scenario = Scenario
            .Workers(2)
            .Option("ParallelShard", "1/2")
            .Option("ParallelInclude", "list")
            .File("list", "Ordinary.Alpah");

        var run = Sample.Run(scenario).ShouldSay("the nearest name is 'Ordinary.Alpha'").ShouldSay("no test ran in");

        Assert.Equal(Mtp.ZeroTests, run.ExitCode);
    }

    [Fact]
    public void A_plan_of_the_folder_s_solution_runs_no_test_and_names_a_project_that_it_lacks()
    {
        var solution = $"""
            <Solution>
              <Project Path="{Sample.Project}" />
              <Project Path="{Sample.WithoutPackage("MtpOne").Project}" />
            </Solution>
            """;

        using var plan = Mtp.Start(
            "plan",
            Scenario.Workers(2).File("Shop.slnx", solution),
            PackedTool.Assembly,
            "plan",
            "--max",
            "2",
            "--",
            "--no-build"
        );

        plan.Wait().ShouldPass().ShouldRunNoTest().ShouldSay("2 nodes").ShouldSay("MtpOne lacks ParallelTestSdk");
    }

    [Fact]
    public void A_bad_option_is_named_and_no_test_runs()
    {
        var run = Sample
            .Run(Scenario.Ordinary(2).GroupBy("Colour"))
            .ShouldRunNoTest()
            .ShouldSay("error PTS001")
            .ShouldSay("Colour");

        Assert.Equal(1, run.ExitCode);
    }

    [Fact]
    public void A_retry_and_the_quarantine_give_one_result_for_each_test()
    {
        var scenario = Scenario
            .Ordinary(2)
            .GroupBy("Count")
            .Option("ParallelRetries", "1")
            .Option("ParallelQuarantine", "flaky.csv")
            .File("flaky.csv", "test\nOrdinary.Beta.One\n")
            .Script("Ordinary.Alpha.Two=fail:at first@first:1", "Ordinary.Beta.One=fail");

        var run = Sample.Run(scenario).ShouldPass().ShouldSay("1 flaky test").ShouldSay("total: 18");

        Assert.Matches("(?s)ParallelTestSdk: 6 classes.*total: 18.*1 flaky test.*% balance", run.Output);
        var results = run.Trx.Results.ToDictionary(result => result.FullName);
        Assert.Equal(
            ("Passed", "NotExecuted"),
            (results["Ordinary.Alpha.Two"].Outcome, results["Ordinary.Beta.One"].Outcome)
        );
        Assert.Matches("(?s)Attempt 1 failed on worker .*at first.*Probe", results["Ordinary.Alpha.Two"].Output);
        Assert.Equal(
            ["1", "2"],
            run.Tests.Where(test => test.Name == "Ordinary.Alpha.Two")
                .Select(test => test.Variables["PARALLEL_TEST_ATTEMPT"])
        );
    }

    [Fact]
    public void A_tiny_suite_stays_in_one_process_with_its_variables_and_is_logged()
    {
        var sample = Sample.Copy("MtpMSTest");
        var scenario = Scenario.Workers(2).Option("ParallelWorkers", "auto").DefaultLog().WithoutTrx();
        sample.Run(scenario).ShouldPass();

        var run = sample
            .Run(scenario.Script("Ordinary.Alpha.One=take:400"))
            .ShouldPass()
            .ShouldSay("running in one host");

        Assert.Equal(["1"], run.Workers);
        Assert.Single(run.Records.DistinctBy(record => record.ProcessId));
        var profile = File.ReadAllText(Path.Combine(sample.Folder, "obj", "ParallelTestSdk", "net10.0.profile"));
        Assert.Matches(@"\nwall\t\w+\t0\t\d", profile);
        var log = Run.ReadLog(Path.Combine(sample.Folder, "obj", "ParallelTestSdk", "runtimes.net10.0.log"))
            .ToDictionary();
        Assert.True(
            log["MtpMSTest/Ordinary.Alpha"] >= 0.35,
            $"A class of 0.4 s was logged as {log["MtpMSTest/Ordinary.Alpha"]} s."
        );
    }

    [Fact]
    public void A_list_of_tests_and_an_application_that_the_user_starts_are_untouched()
    {
        var scenario = Scenario.Ordinary(2).Variable("ParallelWorkers", "2");
        using var direct = Mtp.Start("direct", scenario, Sample.Assembly);
        using var byRun = Mtp.Start("run", scenario, "run", "--no-build", "--project", Sample.Project, "--");

        Assert.Empty(
            Sample
                .Run(scenario.WithoutTrx().With("--list-tests"))
                .ShouldPass()
                .ShouldRunNoTest()
                .ShouldSay("18")
                .OurLines
        );
        Assert.All([direct.Wait(), byRun.Wait()], run =>
        {
            Assert.Empty(run.ShouldPass().OurLines);
            Assert.Equal(Stacks.OrdinaryTests, run.TestNames);
            Assert.Equal([null], run.Workers);
        });
    }

    [Fact]
    public void An_old_platform_runs_plainly_and_says_what_to_change()
    {
        var sample = Sample.Copy("MtpOne");

        var run = sample.Run(Scenario.Workers(2).WithoutTrx());

        ShouldRunPlainly(run, "needs Microsoft.Testing.Platform 2.0.1 or later, and this is 1.9.1");
        sample.Report().ShouldFail().ShouldSay("the outcome is unknown").ShouldSay("MtpOne");
    }

    [Fact]
    public void A_main_that_skips_the_hooks_runs_plainly_and_says_what_to_change()
    {
        var sample = Sample.Copy("MtpMSTestOld");

        var run = sample.Run(Scenario.Ordinary(2).WithoutTrx().Variable("PROBE_SKIPS_HOOKS", "1"));

        ShouldRunPlainly(run, "AddSelfRegisteredExtensions");
        sample.Report().ShouldFail().ShouldSay("the outcome is unknown");
    }

    [Fact]
    public void A_report_that_xunit_writes_itself_runs_plainly_and_is_whole()
    {
        var sample = Sample.Copy("MtpXunit");

        var run = sample.Run(Scenario.Ordinary(2).WithoutTrx().With("--report-xunit-trx"));

        Assert.Equal(Stacks.OrdinaryTests.Length, ShouldRunPlainly(run, "use --report-trx").Trx.Results.Count);
        sample.ShouldHaveSaved(run);
    }

    [Fact]
    public void An_option_that_a_plain_run_would_ignore_stops_the_run() =>
        Sample
            .Named("MtpXunit")
            .Run(Scenario.Ordinary(2).DryRun().WithoutTrx().With("--report-xunit-trx"))
            .ShouldFail()
            .ShouldRunNoTest()
            .ShouldSay("PTS004")
            .ShouldSay("use --report-trx");

    [Fact]
    public void Test_modules_run_plainly_and_say_what_to_change()
    {
        using var started = Mtp.Start(
            "modules",
            Scenario.Ordinary(2),
            "test",
            "--test-modules",
            "MtpMSTest.dll",
            "--root-directory",
            Path.GetDirectoryName(Sample.Assembly)!,
            "--results-directory",
            "results"
        );

        Assert.Equal(
            Stacks.OrdinaryTests,
            started.Wait().ShouldPass().ShouldSay("ParallelTestSdk ran plainly - it needs --project").TestNames
        );
    }

    private static Run ShouldRunPlainly(Run run, string why)
    {
        Assert.Contains(why, Assert.Single(run.ShouldPass().OurLines), StringComparison.Ordinal);
        Assert.Equal(Stacks.OrdinaryTests, run.TestNames);
        Assert.Equal([null], run.Workers);
        return run;
    }
}
