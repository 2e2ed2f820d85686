namespace ParallelTestSdk.PackageTests;

public class LedgerTests
{
    [Theory]
    [InlineData("Xunit2")]
    [InlineData("NUnit4")]
    public void A_test_that_was_discovered_and_has_no_result_fails_the_run_by_name(string stack)
    {
        var scenario = Scenario.Workers(2)
            .Filter("FullyQualifiedName~Ledger.|FullyQualifiedName~Ordinary.Alpha")
            .Script("source:Ledger.Unsteady=fail@after:1");

        var run = Sample.Named(stack).Run(scenario).ShouldFail().ShouldSay("Vanishes");

        Assert.Equal(["Ledger.Unsteady.Stays", "Ordinary.Alpha.One", "Ordinary.Alpha.Three", "Ordinary.Alpha.Two"], run.TestNames);
        Assert.Equal("Ledger.Unsteady.Vanishes", Assert.Single(run.Trx.Results, result => result.Outcome == "Failed").FullName);
    }

    [Theory]
    [InlineData("Xunit2")]
    [InlineData("Xunit3")] // Takes a minute, in which the adapter waits for the process that it started.
    [InlineData("NUnit4")]
    [InlineData("MSTest4")]
    public void A_host_that_exits_with_code_0_fails_the_run_by_name_and_spoils_no_time(string stack)
    {
        var scenario = Scenario.Ordinary(2).GroupBy("Count").Log($"{stack}/Ordinary.Beta:900").Script("Ordinary.Beta.Two=exit:0");

        var run = Sample.Named(stack).Run(scenario).ShouldFail().ShouldBeSharded();

        Assert.Equal(Stacks.OrdinaryTests, run.Trx.Results.Select(result => result.FullName).Order());
        Assert.Equal("Failed", run.Trx.Results.Single(result => result.FullName == "Ordinary.Beta.Two").Outcome);
        Assert.All(run.Trx.Results.Where(result => result.Outcome == "Passed"), result => Assert.Contains(result.FullName, run.TestNames));
        Assert.Equal(900, run.Log.ToDictionary()[$"{stack}/Ordinary.Beta"]);
    }

    [Fact]
    public void A_host_that_dies_after_its_last_test_fails_the_run()
    {
        var run = Sample.Named("NUnit4").Run(Scenario.Ordinary(2).Script("assembly:teardown=exit:0@worker:2")).ShouldFail();

        Assert.Equal(Stacks.OrdinaryTests, run.TestNames);
    }
}
