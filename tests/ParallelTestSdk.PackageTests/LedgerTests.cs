namespace ParallelTestSdk.PackageTests;

public class LedgerTests
{
    private static readonly Scenario UnsteadyAndAlpha = Scenario
        .Workers(2)
        .Filter("FullyQualifiedName~Ledger.|FullyQualifiedName~Ordinary.Alpha");

    private static readonly string[] SteadyTests =
    [
        "Ledger.Unsteady.Stays",
        "Ordinary.Alpha.One",
        "Ordinary.Alpha.Three",
        "Ordinary.Alpha.Two",
    ];

    [Theory]
    [InlineData("Xunit2")]
    [InlineData("NUnit4")]
    public void A_test_that_was_discovered_and_has_no_result_fails_the_run_by_name(string stack)
    {
        var scenario = UnsteadyAndAlpha.Script("source:Ledger.Unsteady=fail@after:1");

        var run = Sample.Named(stack).Run(scenario).ShouldFail().ShouldSay("Vanishes");

        Assert.Equal(SteadyTests, NamesWith(run, "Passed"));
        Assert.Equal(["Ledger.Unsteady.Vanishes"], NamesWith(run, "Failed"));
    }

    [Theory]
    [InlineData("Xunit2", "xunit.runner.visualstudio 3.1.5")]
    [InlineData("MtpNUnit", "NUnit 4.6.1")]
    public void A_test_that_only_a_plain_run_reports_passes_and_no_test_counts_twice(string stack, string version)
    {
        // Discovery makes the first call, and the two hosts the next.
        var scenario = UnsteadyAndAlpha.Script("source:Ledger.Unsteady=fail@after:1@first:3");

        var run = Sample.Named(stack).Run(scenario).ShouldPass().ShouldSay("PTS113").ShouldSay(version);

        Assert.Equal(SteadyTests.Length + 1, NamesWith(run, "Passed").Count());
        Assert.Single(run.TestNames, "Ledger.Unsteady.Vanishes");
    }

    [Fact]
    public void A_host_that_dies_after_its_last_test_fails_the_run()
    {
        var run = Sample
            .Named("NUnit4")
            .Run(Scenario.Ordinary(2).Script("assembly:teardown=exit:0@worker:2"))
            .ShouldFail();

        // NUnit reports from a thread of its own, so the last results may die with the host, and those tests run again.
        Assert.Equal(
            Stacks.OrdinaryTests,
            run.ShouldSay("exit code 0").Trx.Results.Select(result => result.FullName).Order()
        );
    }

    private static IEnumerable<string> NamesWith(Run run, string outcome) =>
        run.Trx.Results.Where(result => result.Outcome == outcome).Select(result => result.FullName).Order();
}
