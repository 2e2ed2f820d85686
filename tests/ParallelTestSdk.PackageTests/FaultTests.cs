namespace ParallelTestSdk.PackageTests;

/// <summary>One bad test costs one result.</summary>
public class FaultTests
{
    /// <summary>The test, what it does, and what its message must hold.</summary>
    private static readonly (string Test, string Action, string Message)[] Crashes =
    [
        ("Ordinary.Alpha.Two", "exit:0", "exit code 0"),
        ("Ordinary.Beta.Two", "failfast", "failed fast as scripted"),
        // Under Wine any .NET program that overflows its stack hangs.
        Sdk.IsUnderWine
            ? ("Ordinary.Gamma.Two", "exit:9", "exit code 9")
            : ("Ordinary.Gamma.Two", "overflow", "Stack overflow"),
        ("Ordinary.Delta.Two", "kill", OperatingSystem.IsWindows() ? "exit code" : "exit code 137"),
    ];

    public static IEnumerable<object[]> Frameworks() =>
        Compact.Rows(
            new TheoryData<string, int>
            {
                { "Xunit2", 2 },
                { "Xunit3", 2 },
                { "NUnit4", 1 },
                { "MSTest4", 2 },
                { "MtpXunit", 2 },
                { "MtpNUnit", 1 },
                { "MtpMSTest", 2 },
                { "MtpTUnit", 2 },
            },
            "Xunit3",
            "MtpMSTest"
        );

    [Theory]
    [MemberData(nameof(Frameworks))]
    [Trait(Compact.Category, Compact.Set)]
    public void A_test_that_kills_its_host_or_hangs_fails_by_name_and_the_rest_run(string stack, int workers)
    {
        var scenario = Scenario
            .Ordinary(workers)
            .GroupBy("Count")
            .Option("ParallelTestTimeout", "6s")
            .Log($"{stack}/Ordinary.Alpha:900")
            .Script([.. Crashes.Select(crash => $"{crash.Test}={crash.Action}"), "Ordinary.Iota.Two=child,hang"]);

        var run = Sample.Named(stack).Run(scenario).ShouldFail().ShouldLeaveNoProcess();

        Assert.Equal(Stacks.OrdinaryTests, run.Trx.Results.Select(result => result.FullName).Order());
        var failures = run
            .Trx.Results.Where(result => result.Outcome != "Passed")
            .ToDictionary(result => result.FullName, result => result.Message);
        run.Should(
            failures.Count == Crashes.Length + 1,
            $"fail the five bad tests, not {string.Join(", ", failures.Keys)}"
        );
        Assert.All(Crashes, crash => Assert.Contains(crash.Message, failures[crash.Test], StringComparison.Ordinal));
        Assert.Contains("ParallelTestTimeout", failures["Ordinary.Iota.Two"], StringComparison.Ordinal);
        Assert.Equal(Stacks.OrdinaryTests, run.TestNames.Distinct());
        Assert.Equal(900, run.Log.ToDictionary()[$"{stack}/Ordinary.Alpha"]);
    }

    [Fact]
    [Trait(Compact.Category, Compact.Set)]
    public void What_a_crashed_host_has_started_ends_before_the_rest_run()
    {
        var scenario = Scenario
            .Workers(1)
            .Filter("FullyQualifiedName~Ordinary.Alpha")
            .Option("ParallelRetries", "1")
            .Script("Ordinary.Alpha.Two=orphan@first:1,exit:3@first:1,open:retried,wait:checked");
        using var started = Sample.Named("MSTest4").Start(scenario);
        started.WaitForFile("retried", mayBeEmpty: true);

        var orphan = Assert.Single(Processes.ChildIn(started.Folder));
        var ended = Processes.WaitForEnd([orphan]);

        started.Open("checked");
        started.Wait().ShouldPass().Should(ended, "end the crashed host's orphan");
    }

    [Fact]
    public void Of_several_tests_that_were_running_only_the_one_that_crashes_fails()
    {
        var scenario = Scenario
            .Workers(1)
            .Filter("FullyQualifiedName~Ordinary.Alpha.One|FullyQualifiedName~Ordinary.Beta.One")
            .Script(
                "Ordinary.Alpha.One=open:alpha,hang@first:1",
                "Ordinary.Beta.One=wait:alpha@first:1,take:500,exit:7"
            )
            .With("--", "xUnit.ParallelizeTestCollections=true", "xUnit.MaxParallelThreads=2");

        var run = Sample.Named("Xunit2").Run(scenario).ShouldFail().ShouldSay("exit code 7");

        Assert.Equal(
            ["Ordinary.Alpha.One Passed", "Ordinary.Beta.One Failed"],
            run.Trx.Results.Select(result => $"{result.FullName} {result.Outcome}").Order()
        );
    }

    [Fact]
    public void A_fixture_that_always_crashes_fails_its_class_alone()
    {
        var scenario = Scenario.Workers(1).Filter("FullyQualifiedName~Fixtures.").Script("setup:Fixtures.First=exit:4");

        var run = Sample.Named("NUnit4").Run(scenario).ShouldFail().ShouldSay("in a fixture of Fixtures.First");

        Assert.Equal(
            ["Fixtures.First Failed", "Fixtures.Second Passed"],
            run.Trx.Results.Select(result => $"{result.Class} {result.Outcome}").Distinct().Order()
        );
    }

    [Fact]
    public void A_module_initialiser_that_always_crashes_fails_the_run_after_few_hosts()
    {
        var run = Sample
            .Named("MSTest4")
            .Run(Scenario.Ordinary(2).Script("module:init=exit:5"))
            .ShouldFail()
            .ShouldRunNoTest()
            .ShouldSay("exit code 5");

        Assert.InRange(run.Records.Count, 1, 16);
    }

    [Fact]
    public void A_hang_in_discovery_is_bounded_and_named() =>
        Sample
            .Named("NUnit4")
            .Run(Scenario.Workers(2).Option("ParallelTestTimeout", "1s").Script("source:Rows.Generated=hang"))
            .ShouldFail()
            .ShouldRunNoTest()
            .ShouldSay("discovery hung")
            .ShouldLeaveNoProcess();

    [Fact]
    public void A_hang_in_a_teardown_is_bounded_and_fails_the_run()
    {
        var scenario = Scenario
            .Workers(1)
            .Filter("FullyQualifiedName~Fixtures.First")
            .Option("ParallelTestTimeout", "4s")
            .Script("teardown:Fixtures.First=hang");

        Sample
            .Named("Xunit2")
            .Run(scenario)
            .ShouldFail()
            .ShouldSay("hung in a fixture")
            .ShouldSay("Fixtures.First")
            .ShouldLeaveNoProcess();
    }
}
