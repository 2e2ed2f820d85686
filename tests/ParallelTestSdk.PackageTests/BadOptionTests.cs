namespace ParallelTestSdk.PackageTests;

public class BadOptionTests
{
    [Theory]
    [InlineData("ParallelWorkers", "257", "256")]
    [InlineData("GroupBy", "Fastest", "Hash")]
    [InlineData("ParallelUnknownRuntime", "soon", "500ms")]
    [InlineData("ParallelWorkerOffset", "-1", "0")]
    public void A_bad_value_stops_the_run_with_a_coded_error_that_says_what_is_accepted(
        string property,
        string value,
        string accepted
    )
    {
        var run = Sample
            .Named("Xunit2")
            .Run(Scenario.Ordinary(2).Option(property, value))
            .ShouldFail()
            .ShouldSay("error PTS001");

        var error = run
            .Lines.First(line => line.Contains("error PTS001", StringComparison.Ordinal))
            .Split("PTS001", 2)[1]
            .Split(" [")[0];
        Assert.All([property, value, accepted], part => Assert.Contains(part, error, StringComparison.Ordinal));
        Assert.Empty(run.Records);
    }

    [Fact]
    public void A_list_that_does_not_exist_stops_the_run() =>
        Sample
            .Named("Xunit2")
            .Run(Scenario.Ordinary(2).Option("ParallelInclude", "missing.txt"))
            .ShouldFail()
            .ShouldRunNoTest()
            .ShouldSay("PTS0")
            .ShouldSay("missing.txt");
}
