namespace ParallelTestSdk.PackageTests;

public class LedgerTests
{
    [Theory]
    [InlineData("Xunit2")]
    [InlineData("NUnit4")]
    public void A_test_that_was_discovered_and_has_no_result_fails_the_run_by_name(string stack)
    {
        var scenario = Scenario
            .Workers(2)
            .Filter("FullyQualifiedName~Ledger.|FullyQualifiedName~Ordinary.Alpha")
            .Script("source:Ledger.Unsteady=fail@after:1");

        var run = Sample.Named(stack).Run(scenario).ShouldFail().ShouldSay("Vanishes");

        Assert.Equal(
            ["Ledger.Unsteady.Stays", "Ordinary.Alpha.One", "Ordinary.Alpha.Three", "Ordinary.Alpha.Two"],
            run.TestNames
        );
        Assert.Equal(
            "Ledger.Unsteady.Vanishes",
            Assert.Single(run.Trx.Results, result => result.Outcome == "Failed").FullName
        );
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
}
