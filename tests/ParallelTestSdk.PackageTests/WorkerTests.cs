namespace ParallelTestSdk.PackageTests;

public class WorkerTests
{
    private static readonly Scenario ThreeWorkers = Scenario
        .Ordinary(3)
        .GroupBy("Count")
        .Recording("DOTNET_STARTUP_HOOKS")
        .With("--tl:off");

    private static Sample Suite => Sample.Named("Xunit2");

    [Fact]
    public void Each_worker_has_its_number_the_count_and_the_runs_id()
    {
        var run = Suite.SharedRun(ThreeWorkers).ShouldPass();

        Assert.Equal(Stacks.OrdinaryTests, run.TestNames);
        Assert.Equal(["1", "2", "3"], run.Workers);
        Assert.All(run.Tests.GroupBy(test => test.Worker), tests => Assert.Equal(6, tests.Count()));
        Assert.Equal(3, run.Tests.DistinctBy(test => test.ProcessId).Count());
        Assert.All(run.Tests, test => Assert.Equal(("3", "1"), (test.Groups, test.Attempt)));
        Assert.False(string.IsNullOrEmpty(Assert.Single(run.Tests.Select(test => test.RunId).Distinct())));
    }

    [Fact]
    public void Our_startup_hook_does_not_reach_tests_or_what_they_start() =>
        Assert.All(Suite.SharedRun(ThreeWorkers).ShouldBeSharded().Tests, test =>
            Assert.Equal("", test["DOTNET_STARTUP_HOOKS"] ?? "")
        );

    [Fact]
    public void One_line_comes_before_the_run_and_one_after() => ShouldHaveBothLines(Suite.SharedRun(ThreeWorkers));

    /// <summary>Most projects of a solution run in another MSBuild process, which has no console.</summary>
    [Fact]
    public void Both_lines_and_one_banner_show_under_the_terminal_logger()
    {
        var scenario = Scenario.Ordinary(3).GroupBy("Count").Variable("MSBUILDNOINPROCNODE", "1").With("--tl:on");

        var run = Suite.Run(scenario);

        ShouldHaveBothLines(run);
        Assert.Matches("(?s)Xunit2 test .*succeeded.*% balance.*Test summary", run.Output);
        foreach (var banner in new[] { "VSTest Adapter", "Discovering:", "Discovered:", "Starting:", "Finished:" })
        {
            Assert.Single(run.Lines, line => line.Contains(banner, StringComparison.Ordinal));
        }
    }

    [Fact]
    public void Workers_run_at_the_same_time_and_count_from_the_offset()
    {
        // Each class can end only while the other is running.
        var scenario = Scenario
            .Workers(8)
            .GroupBy("Count")
            .Option("ParallelWorkerOffset", "10")
            .Filter("FullyQualifiedName~Ordinary.Alpha|FullyQualifiedName~Ordinary.Beta")
            .Script("Ordinary.Alpha.One=open:alpha,wait:beta", "Ordinary.Beta.One=open:beta,wait:alpha");

        var run = Suite.Run(scenario).ShouldPass();

        Assert.Equal(["11", "12"], run.Workers);
    }

    [Fact]
    public void The_first_workers_number_can_be_empty_and_its_classes_are_still_logged()
    {
        var run = Suite.Run(Scenario.Ordinary(2).GroupBy("Count").Option("ParallelFirstIs1", "false")).ShouldPass();

        Assert.Equal(["", "2"], run.Workers.Select(worker => worker ?? ""));
        Assert.Equal(Stacks.OrdinaryClasses.Select(name => $"Xunit2/{name}"), run.Log.Select(entry => entry.Key));
    }

    [Fact]
    public void A_single_worker_has_its_variables_and_options_may_come_from_the_environment()
    {
        var run = Suite.Run(Scenario.Ordinary(1).Variable("ParallelWorkerOffset", "4")).ShouldPass();

        Assert.Equal(Stacks.OrdinaryTests, run.TestNames);
        Assert.All(run.Tests, test => Assert.Equal(("5", "1"), (test.Worker, test.Groups)));
        Assert.NotEqual(Suite.SharedRun(ThreeWorkers).Tests[0].RunId, run.Tests[0].RunId);
    }

    private static void ShouldHaveBothLines(Run run)
    {
        run.ShouldPass().Should(run.OurLines.Count == 2, "print two lines of ours");
        Assert.Equal("6 classes (18 tests) on 3 workers, grouped by count", run.OurLines[0]);
        Assert.Matches(@"^\d+\.\d s wall time, \d+\.\d s test time, \d+% balance$", run.OurLines[1]);
    }
}
