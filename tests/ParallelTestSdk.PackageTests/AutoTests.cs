namespace ParallelTestSdk.PackageTests;

/// <summary>
/// What a run with no options chooses. Each test has a copy of its sample, since it depends on what the last run left.
/// </summary>
public class AutoTests
{
    private static readonly Scenario Defaults = Scenario
        .Ordinary(2)
        .DefaultLog()
        .Option("ParallelWorkers", "auto")
        .Variable("DOTNET_PROCESSOR_COUNT", "2");

    [Fact]
    public void A_tiny_suite_runs_in_one_host_until_it_grows()
    {
        var sample = Sample.Copy("MSTest4");
        var slow = Defaults.Script("Ordinary.*=take:500");
        var settings = Defaults
            .File(
                "user.runsettings",
                "<RunSettings><RunConfiguration>"
                    + "<EnvironmentVariables><MINE>kept</MINE></EnvironmentVariables>"
                    + "</RunConfiguration></RunSettings>"
            )
            .With("--settings", "user.runsettings", "-warnaserror")
            .Option("ParallelWorker", "4")
            .Properties("<ParallelRetires>1</ParallelRetires>")
            .Items("""<ParallelEnvs Include="DB" />""")
            .Recording("MINE", "DOTNET_STARTUP_HOOKS");
        var oneClass = Defaults.WithoutFilter().Filter("FullyQualifiedName~Ordinary.Alpha").DryRun().WithoutTrx();

        sample.Run(oneClass).ShouldSay("one worker for each class");
        sample.Run(Defaults).ShouldPass().ShouldBeSharded().ShouldSay("no runtimes logged yet");
        var tiny = sample.Run(settings).ShouldPass().ShouldSay("running in one host");
        sample.Report().ShouldPass().ShouldSay("Passed: MSTest4, 1 run: 18 passed");
        sample.Run(slow).ShouldPass().ShouldSay("running in one host");
        sample.Run(Defaults).ShouldPass().ShouldBeSharded().ShouldSay("grouped by runtime");

        tiny.ShouldSay("the property ParallelWorker is not one of ours; did you mean ParallelWorkers? [PTS115]")
            .ShouldSay("did you mean ParallelRetries?")
            .ShouldSay("did you mean ParallelEnv?");
        Assert.Equal(3, tiny.OurLines.Count(line => line.Contains("PTS115", StringComparison.Ordinal)));
        Assert.Equal(Stacks.OrdinaryTests, tiny.TestNames);
        Assert.Single(tiny.Records.DistinctBy(record => record.ProcessId));
        Assert.All(tiny.Tests, test =>
            Assert.Equal(
                ("1", "2", "kept", null),
                (test.Worker, test.Groups, test["MINE"], test["DOTNET_STARTUP_HOOKS"])
            )
        );
    }

    [Fact]
    public void Fastest_splits_a_class_that_waits_among_more_workers_than_CPUs()
    {
        var sample = Sample.Copy("MSTest4", "fastest");
        var scenario = Scenario
            .Ordinary(2)
            .Option("ParallelWorkers", "fastest")
            .GroupBy("Auto")
            .Variable("DOTNET_PROCESSOR_COUNT", "1")
            .WithoutFilter()
            .Filter("FullyQualifiedName~Ordinary.Alpha")
            .Log("MSTest4/Ordinary.Alpha:600");
        var state = Directory.CreateDirectory(Path.Combine(sample.Folder, "obj", "ParallelTestSdk"));
        var profile = Path.Combine(state.FullName, $"{Sdk.Framework}.profile");
        File.WriteAllText(profile, "class\tOrdinary.Alpha\t600\t0\t1\t0\t3\twhole\n");

        var run = sample.Run(scenario).ShouldPass().ShouldBeSharded().ShouldSay("slow classes split");

        Assert.All(run.Tests, test => Assert.Equal("8", test.Groups));
        Assert.Matches($@"\nwall\t\w+\t{run.Workers.Count}\t\d", File.ReadAllText(profile));
    }

    [Fact]
    [Trait(Compact.Category, Compact.Set)]
    public void A_first_run_is_chosen_from_the_assembly_that_it_builds_and_keeps_its_times_where_asked()
    {
        // The assembly that is there has no tests.
        var sample = Sample.Copy("Empty");
        File.WriteAllText(
            Path.Combine(sample.Folder, "Quick.cs"),
            "public class A { [Xunit.Fact] public void T() { } } public class B { [Xunit.Fact] public void T() { } }"
        );
        var scenario = Defaults.WithoutFilter();
        string[] command = ["test", sample.Project, "-p:ParallelTimesFolder=times"];
        using var started = new StartedRun(sample.Project, scenario, command);

        var run = started.Wait();

        run.ShouldPass().ShouldSay("running in one host: no runtimes are logged yet, and its code shows only quick");
        var times = Assert.Single(Directory.GetDirectories(Path.Combine(run.Folder, "times")));
        var log = Run.ReadLog(Path.Combine(times, $"runtimes.{Sdk.Framework}.log"));
        Assert.Equal(["Empty/A", "Empty/B"], log.Select(entry => entry.Key));
        Assert.True(File.Exists(Path.Combine(times, $"{Sdk.Framework}.profile")));
    }

    [Fact]
    public void A_first_run_under_MTP_is_left_to_the_threads_of_TUnit()
    {
        // With a thread for each class, their waiting holds up nothing.
        var manyCpus = Defaults.WithoutTrx().Variable("DOTNET_PROCESSOR_COUNT", "64");

        var run = Sample.Copy("MtpTUnit").Run(manyCpus);

        run.ShouldPass().ShouldSay("running in one host").ShouldSay("TUnit already runs its classes");
    }

    [Fact]
    [Trait(Compact.Category, Compact.Set)]
    public void A_crash_in_the_one_host_fails_by_name_and_the_next_run_survives_it()
    {
        var sample = Sample.Copy("Xunit2");
        var crashing = Defaults.Script("Ordinary.Beta.Two=take:300,exit:0");
        sample.Run(Defaults).ShouldPass();

        sample
            .Run(crashing)
            .ShouldFail()
            .ShouldSay("running in one host")
            .ShouldSay("the test host died while Ordinary.Beta.Two ran");
        sample.Report().ShouldFail().ShouldSay("failed: Ordinary.Beta.Two (The test host died");
        var next = sample.Run(crashing).ShouldFail();

        Assert.Equal(Stacks.OrdinaryTests.Length - 1, next.Trx.Results.Count(result => result.Outcome == "Passed"));
    }
}
