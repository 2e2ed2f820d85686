namespace ParallelTestSdk.PackageTests;

/// <summary>What a suite declares about its order, and about stopping at a failure, holds across workers.</summary>
public class OrderAndStopTests
{
    private const int StoppedAtMaximum = 13;

    [Theory]
    [InlineData("NUnit4")]
    [InlineData("OrderedXunit")]
    public void Ordered_classes_run_in_order_in_one_host(string sample)
    {
        var scenario = Scenario.Workers(2).GroupBy("Count").Filter("FullyQualifiedName~Sequence.");

        var run = Sample.Named(sample).Run(scenario).ShouldPass().ShouldSay("4 classes kept in order");

        Assert.Equal(
            ["Sequence.Start", "Sequence.Proceed", "Sequence.Finish", "Sequence.Afterwards"],
            run.Tests.Select(test => test.Class)
        );
    }

    [Fact]
    public void StopOnFail_leaves_the_rest_not_run()
    {
        var scenario = Scenario.Workers(2).Script("Sequence.Start.Step=fail", "Sequence.Proceed.Step=hang");

        var run = Sample.Named("OrderedXunit").Run(scenario).ShouldFail().ShouldSay("acts as ParallelFailFast=1");

        Assert.Equal(
            ["Failed", "NotExecuted", "NotExecuted", "NotExecuted"],
            run.Trx.Results.Select(result => result.Outcome).Order()
        );
    }

    [Theory]
    [InlineData("MtpXunit", "--stop-on-fail", "on", Mtp.TestsFailed)]
    [InlineData("MtpMSTest", "--maximum-failed-tests", "1", StoppedAtMaximum)]
    public void An_option_to_stop_ends_all_workers_with_a_plain_runs_exit_code(
        string sample,
        string option,
        string value,
        int exitCode
    )
    {
        var scenario = Scenario
            .Workers(2)
            .Filter("FullyQualifiedName~Ordinary.Alpha.One|FullyQualifiedName~Ordinary.Beta.One")
            .With(option, value)
            .Script("Ordinary.Alpha.One=wait:started,fail", "Ordinary.Beta.One=open:started,hang");

        var run = Sample.Named(sample).Run(scenario).ShouldBeSharded();

        Assert.Equal(exitCode, run.ExitCode);
        Assert.Equal(["Failed", "NotExecuted"], run.Trx.Results.Select(result => result.Outcome).Order());
    }

    [Fact]
    public void A_failure_that_a_retry_excuses_does_not_stop_its_host()
    {
        var scenario = Scenario
            .Ordinary(1)
            .Option("ParallelRetries", "1")
            .Script("Ordinary.Alpha.One=fail@first:1")
            .With("--", "NUnit.StopOnError=true");

        var run = Sample.Named("NUnit4").Run(scenario).ShouldPass().ShouldSay("StopOnError acts as ParallelFailFast=1");

        var firstHost = run.Tests.Where(test => test.ProcessId == run.Tests[0].ProcessId);
        Assert.Equal(Stacks.OrdinaryTests, firstHost.Select(test => test.Name).Order());
    }
}
