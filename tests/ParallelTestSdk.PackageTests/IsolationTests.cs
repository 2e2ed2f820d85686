using System.Globalization;
using System.Security;

namespace ParallelTestSdk.PackageTests;

public class IsolationTests
{
    private const string Secret = """Host=x;Password="p w'd%";Json={"a":{"b":1}}""";

    private static readonly Scenario Isolated = Scenario
        .Ordinary(2)
        .GroupBy("Queue")
        .Option("ParallelRetries", "1")
        .Script("Ordinary.Beta.Two=fail@first:1")
        .Items(
            $$$"""
            <ParallelEnv Include="DB" Value="{{{SecurityElement.Escape(
                Secret
            )}}};Database=shop_{worker}_of_{workers}" />
            <ParallelEnv Include="OWN" Value="{port}|{temp}|{node}|{run}|{{worker}}" />
            """
        )
        .Properties(
            """
            <Log>"$(MSBuildStartupDirectory)/hooks"</Log>
            <ParallelSetup>echo setup >> $(Log)</ParallelSetup>
            <WaitForBoth>until [ `grep -c ^up $(Log)` = 2 ]; do sleep 0.05; done</WaitForBoth>
            <ParallelWorkerSetup>echo "up $TEST_ENV_NUMBER $OWN" >> $(Log); $(WaitForBoth)</ParallelWorkerSetup>
            <ParallelWorkerTeardown>echo "down $TEST_ENV_NUMBER" >> $(Log)</ParallelWorkerTeardown>
            <ParallelTeardown>echo teardown >> $(Log)</ParallelTeardown>
            """
        )
        .Recording("DB", "OWN");

    private static Sample Suite => Sample.Named("Xunit2");

    [SkippableFact]
    public void Each_worker_gets_its_own_values_intact_and_discovery_has_them_too()
    {
        var run = WithShell(Isolated).ShouldPass().ShouldBeSharded();

        Assert.Contains(run.Records, record => run.Tests.All(test => test.ProcessId != record.ProcessId));
        Assert.All(run.Records, record => Assert.Equal($"{Secret};Database=shop_{record.Worker}_of_2", record["DB"]));
        var own = run.Records.Select(record => record["OWN"]!).Distinct().Select(value => value.Split('|')).ToList();
        Assert.Equal(2, own.Select(parts => int.Parse(parts[0], CultureInfo.InvariantCulture)).Distinct().Count());
        Assert.Equal(
            2,
            own.Select(parts => parts[1])
                .Distinct()
                .Count(folder => Path.IsPathRooted(folder) && !Directory.Exists(folder))
        );
        Assert.All(own, parts => Assert.Equal(["1", run.Tests[0].RunId!, "{worker}"], parts[2..]));
        Assert.DoesNotContain("Password", run.Output, StringComparison.Ordinal);
    }

    [SkippableFact]
    public void Worker_hooks_run_once_side_by_side_between_those_of_the_run()
    {
        var run = WithShell(Isolated).ShouldPass();

        var lines = File.ReadAllLines(Path.Combine(run.Folder, "hooks"));
        Assert.True(run.Tests.DistinctBy(test => test.ProcessId).Count() > 2);
        Assert.Equal(("setup", "teardown"), (lines[0], lines[^1]));
        Assert.Equal(
            run.Tests.Select(test => $"up {test.Worker} {test["OWN"]}").Distinct().Order(),
            lines[1..3].Order()
        );
        Assert.Equal(["down 1", "down 2"], lines[3..^1].Order());
    }

    [SkippableFact]
    public void A_run_set_up_that_takes_too_long_runs_no_test_but_the_teardown()
    {
        var scenario = Scenario
            .Ordinary(2)
            .Option("ParallelHookTimeout", "3s")
            .Option("ParallelSetup", "echo migrating && sleep 200")
            .Option("ParallelTeardown", "echo dropping && exit 9");

        Assert.Empty(
            WithShell(scenario)
                .ShouldFail()
                .ShouldSay("ParallelSetup ran longer than")
                .ShouldSay("migrating")
                .ShouldSay("ParallelTeardown failed with exit code 9")
                .Records
        );
    }

    [SkippableFact]
    public void A_failed_worker_set_up_fails_the_run_while_the_others_finish_the_tests()
    {
        var scenario = Scenario
            .Ordinary(2)
            .GroupBy("Count")
            .Items("""<ParallelEnv Include="DB" Value="Password=hunter{worker}" />""")
            .Properties("<ParallelWorkerSetup>echo cannot open $DB; test $TEST_ENV_NUMBER = 2</ParallelWorkerSetup>");

        var run = WithShell(scenario)
            .ShouldFail()
            .ShouldSay("ParallelWorkerSetup of worker 1 failed")
            .ShouldSay("cannot open ***");

        Assert.Equal(Stacks.OrdinaryTests, run.TestNames);
        Assert.Equal(["2"], run.Workers);
        Assert.DoesNotContain("hunter", run.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void An_unknown_placeholder_is_a_coded_error_that_keeps_the_value_secret()
    {
        var run = Suite
            .Run(Scenario.Ordinary(2).Items("""<ParallelEnv Include="DB" Value="hunter2_{wroker}" />"""))
            .ShouldFail()
            .ShouldSay("error PTS001")
            .ShouldSay("{wroker}");

        Assert.Empty(run.Records);
        Assert.DoesNotContain("hunter2", run.Output, StringComparison.Ordinal);
    }

    [Fact]
    [Trait(Compact.Category, Compact.Set)]
    public void The_projects_of_a_solution_share_the_workers_numbers()
    {
        using var started = StartPair(Scenario.Ordinary(2).GroupBy("Count").Script("Ordinary.*=take:200"));

        var run = started.Wait().ShouldPass();

        Assert.Equal(Stacks.OrdinaryTests.SelectMany(name => new[] { name, name }), run.TestNames);
        Assert.Equal(["1", "2"], run.Workers);
        Assert.Single(run.Tests.DistinctBy(test => test.RunId));
        foreach (var hosts in run.Records.GroupBy(record => record.Worker, record => record.ProcessId))
        {
            // In the order of time, a number never goes back to a host that has had it.
            Assert.Equal(
                hosts.Distinct(),
                hosts.Where((host, index) => index == 0 || host != hosts.ElementAt(index - 1))
            );
        }
    }

    [Fact]
    public void A_killed_project_leaves_its_number_to_the_other()
    {
        using var started = StartPair(Scenario.Ordinary(1).Script("Ordinary.Alpha.One=hang@first:1"));
        var doomed = started.WaitForRecord("Ordinary.Alpha.One");

        Processes.Signal(doomed.ParentProcessId, Processes.Kill);

        var run = started.Wait().ShouldFail().ShouldLeaveNoProcess();
        Assert.Equal(
            Stacks.OrdinaryTests,
            run.Tests.Where(test => test.ProcessId != doomed.ProcessId)
                .Select(test => test.Name)
                .Order(StringComparer.Ordinal)
        );
        Assert.Equal(["1"], run.Workers);
    }

    private static StartedRun StartPair(Scenario scenario)
    {
        // Asking for a sample's folder builds it.
        _ = Suite.Folder;
        return StartedRun.OfProject(
            Path.Combine(Sample.Named("MSTest4").Folder, "..", "Pair.sln"),
            scenario.With("-m:2")
        );
    }

    private static Run WithShell(Scenario scenario)
    {
        Skip.If(OperatingSystem.IsWindows(), "These hooks are written for sh.");
        return Suite.SharedRun(scenario);
    }
}
