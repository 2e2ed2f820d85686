namespace ParallelTestSdk.PackageTests;

public class RetryTests
{
    public static TheoryData<string, int> Frameworks() =>
        new()
        {
            { "Xunit2", 1 },
            { "Xunit3", 2 },
            { "NUnit4", 2 },
            { "MSTest4", 2 },
        };

    [Theory]
    [MemberData(nameof(Frameworks))]
    public void Only_what_failed_runs_again_elsewhere_and_each_test_counts_once(string stack, int workers)
    {
        // Alpha has a worker to itself, so all the failures are the other's.
        var scenario = Scenario
            .Workers(workers)
            .GroupBy("Runtime")
            .Log($"{stack}/Ordinary.Alpha:100")
            .Option("ParallelUnknownRuntime", "1s")
            .Filter("FullyQualifiedName~Ordinary.|FullyQualifiedName~Rows.Texts")
            .Option("ParallelRetries", "1")
            .Option("ParallelRetryLimit", "100")
            .Script(
                "Ordinary.Beta.Two=fail:first-try@first:1",
                "Rows.Texts.Argument(1*=fail@first:1",
                "Rows.Texts.Argument(5*=fail@first:1",
                "Rows.Texts.Argument(9*=fail@first:1"
            );

        var run = Sample.Named(stack).Run(scenario).ShouldPass().ShouldSay("flaky tests");

        var attempts = run.Tests.Where(test => test.Name == "Ordinary.Beta.Two").ToList();
        Assert.Equal(["1", "2"], attempts.Select(test => test.Attempt));
        Assert.NotEqual(attempts[0].ProcessId, attempts[1].ProcessId);
        Assert.Equal(workers, attempts.DistinctBy(test => test.Worker).Count());
        Assert.Equal(
            Stacks.OrdinaryTests.Append("Ordinary.Beta.Two").Order(),
            run.TestNames.Where(name => name.StartsWith("Ordinary", StringComparison.Ordinal))
        );
        Assert.Equal(run.TestNames.Distinct().Count(), run.Trx.Results.Count(result => result.Outcome == "Passed"));
        Assert.Contains(
            "first-try",
            run.Trx.Results.Single(result => result.FullName == "Ordinary.Beta.Two").Output,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Handlers_and_rules_decide_in_their_order()
    {
        var scenario = Scenario
            .Ordinary(1)
            .Items(
                """
                <ParallelRetryHandler Include="Handlers.Obedient" />
                <ParallelRetryRule Include="network" Message="time[d]? out" Attempts="3" Delay="10ms" />
                """
            )
            .Script(
                "Ordinary.Alpha.One=fail:excuse-me",
                "Ordinary.Beta.One=fail:break-the-handler",
                "Ordinary.Gamma.One=fail:timed out@first:2",
                "Ordinary.Delta.One=fail@first:1"
            );

        var run = Sample.Named("MSTest4").Run(scenario).ShouldFail();

        var results = run.Trx.Results.ToDictionary(result => result.FullName);
        Assert.Equal(
            ["Ordinary.Alpha.One NotExecuted", "Ordinary.Beta.One Failed", "Ordinary.Delta.One Failed"],
            results
                .Values.Where(result => result.Outcome != "Passed")
                .Select(result => $"{result.FullName} {result.Outcome}")
                .Order()
        );
        Assert.Contains(
            "excused Ordinary.Alpha at attempt 1",
            results["Ordinary.Alpha.One"].Output,
            StringComparison.Ordinal
        );
        Assert.Contains("the handler broke", results["Ordinary.Beta.One"].Output, StringComparison.Ordinal);
        Assert.Equal(Stacks.OrdinaryTests.Length + 2, run.Tests.Count);
    }

    [Fact]
    public void A_handler_that_hangs_leaves_the_failure_standing()
    {
        var scenario = Scenario
            .Ordinary(1)
            .Items("""<ParallelRetryHandler Include="Handlers.Obedient" />""")
            .Script("Ordinary.Beta.One=fail:hang-the-handler");

        var run = Sample.Named("MSTest4").Run(scenario).ShouldFail();

        Assert.Equal(Stacks.OrdinaryTests, run.TestNames);
        var failed = Assert.Single(run.Trx.Results, result => result.Outcome != "Passed");
        Assert.Equal(("Ordinary.Beta.One", "Failed"), (failed.FullName, failed.Outcome));
        Assert.Contains("Obedient", failed.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void A_crash_can_be_retried_and_ParallelFailOnFlaky_fails_on_it()
    {
        var scenario = Scenario
            .Ordinary(1)
            .Option("ParallelRetries", "1")
            .Option("ParallelFailOnFlaky", "true")
            .Script("Ordinary.Zeta.Two=exit:3@first:1");

        var run = Sample.Named("MSTest4").Run(scenario).ShouldFail().ShouldSay("ParallelFailOnFlaky");

        Assert.Equal(
            Stacks.OrdinaryTests,
            run.Trx.Results.Where(result => result.Outcome == "Passed").Select(result => result.FullName).Order()
        );
    }

    [Theory]
    [InlineData("Xunit2")]
    [InlineData("NUnit4")]
    [InlineData("MSTest4")]
    public void A_retry_does_not_erase_a_teardown_that_throws(string stack)
    {
        var scenario = Scenario
            .Workers(1)
            .Filter("FullyQualifiedName~Fixtures.First")
            .Script("teardown:Fixtures.First=fail");

        var run = Sample.Named(stack).Run(scenario.Option("ParallelRetries", "1"));

        run.Should(run.ExitCode == Sample.Named(stack).PlainRun(scenario).ExitCode, "give the plain run's verdict");
    }

    [Fact]
    public void A_worker_whose_tests_pass_elsewhere_is_retired()
    {
        var scenario = Scenario
            .Ordinary(2)
            .GroupBy("Queue")
            .Option("ParallelRetries", "1")
            .Script("Ordinary.*=fail@worker:2");

        var run = Sample.Named("Xunit2").Run(scenario).ShouldPass().ShouldSay("worker 2 is retired");

        Assert.Single(run.Tests.Where(test => test.Worker == "2").DistinctBy(test => test.ProcessId));
        Assert.Equal(Stacks.OrdinaryTests, run.Trx.Results.Select(result => result.FullName).Order());
    }

    [Fact]
    public void A_run_stops_at_its_first_failure_and_the_next_runs_that_alone()
    {
        var sample = Sample.Copy("NUnit4");

        var stopped = sample
            .Run(
                Scenario
                    .Ordinary(1)
                    .Option("ParallelFailFast", "1")
                    .Script("Ordinary.Beta.One=fail", "Ordinary.Beta.Three=hang")
            )
            .ShouldFail()
            .ShouldSay("did not run");
        var again = sample.Run(Scenario.Ordinary(2).Option("ParallelLastFailed", "only")).ShouldPass();

        Assert.Equal(Stacks.OrdinaryTests, stopped.Trx.Results.Select(result => result.FullName).Order());
        Assert.Equal(
            [("Failed", 1), ("NotExecuted", 14), ("Passed", 3)],
            stopped.Trx.Results.CountBy(result => result.Outcome).Select(entry => (entry.Key, entry.Value)).Order()
        );
        Assert.Equal(["Ordinary.Beta.One"], again.TestNames);
    }
}
