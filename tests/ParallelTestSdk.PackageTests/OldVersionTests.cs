namespace ParallelTestSdk.PackageTests;

/// <summary>
/// NUnit 3.11 with the adapter 4.6, in hosts that choose protocol 3. The mode <c>versions</c> tries the rest.
/// </summary>
public class OldVersionTests
{
    private static readonly string[] BothTests = ["Oldest.First.One", "Oldest.Second.One"];

    private static Sample Oldest => Sample.Named("NUnitOldest");

    /// <summary>One host takes longer to exit than it would be given without the variable.</summary>
    private static Run Sharded =>
        Oldest.SharedRun(
            Scenario
                .Workers(2)
                .GroupBy("Count")
                .Variable("VSTEST_TESTHOST_SHUTDOWN_TIMEOUT", "60000")
                .Script("exit:begins=take:3000")
        );

    [Fact]
    public void Each_test_runs_and_passes_once()
    {
        var run = Sharded.ShouldPass().ShouldBeSharded();

        Assert.Equal(BothTests, run.TestNames);
        Assert.Equal(BothTests, run.Trx.Results.Select(result => result.FullName).Order());
        Assert.All(run.Trx.Results, result => Assert.Equal("Passed", result.Outcome));
    }

    [Fact]
    public void A_host_may_take_as_long_to_exit_as_the_user_allows() =>
        Assert.Contains("exit:ends", Sharded.Records.Select(record => record.Name));

    [Fact]
    public void Below_a_floor_the_run_is_plain_and_names_it()
    {
        var run = Oldest.Run(Scenario.Workers(2).Filter("FullyQualifiedName~First"));

        run.ShouldSay("running plainly: sharding with a filter needs NUnit 3.12.0 or later, and this is 3.11.0");
        Assert.Equal(["Oldest.First.One"], run.TestNames);
    }
}
