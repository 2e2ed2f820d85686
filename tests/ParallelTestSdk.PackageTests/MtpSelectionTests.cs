namespace ParallelTestSdk.PackageTests;

/// <summary>The user's selection under Microsoft.Testing.Platform, in each framework's own words.</summary>
public class MtpSelectionTests
{
    [Theory]
    [InlineData("MtpXunit", "--filter-query", "/*/(Rows)|(Explicit)/*/*", "--explicit", "on")]
    [InlineData(
        "MtpNUnit",
        "--filter",
        "TestCategory=Chosen|Name=Parameter|Name=M1",
        "--test-parameter",
        "Greeting=hello"
    )]
    [InlineData("MtpTUnit", "--treenode-filter", "/*/(Ties)|(Explicit)/*/(Takes)|(One)|(Always)")]
    public void A_filter_selects_what_it_selects_in_a_plain_run(string stack, params string[] options)
    {
        var scenario = Scenario.Workers(2).GroupBy("Count").With(options);

        var run = Sample.Named(stack).Run(scenario);

        run.ShouldMatch(Sample.Named(stack).PlainRun(scenario).ShouldPass()).ShouldBeSharded();
    }

    [Theory]
    [InlineData("MtpTUnit")]
    [InlineData("MtpMSTest")]
    public void A_test_that_others_depend_on_is_not_retried_since_they_were_skipped(string stack)
    {
        var scenario = Scenario
            .Workers(1)
            .Filter("FullyQualifiedName~Ties.")
            .Option("ParallelRetries", "1")
            .Script("Ties.Producer.Makes=fail@first:1");

        var results = Sample.Named(stack).Run(scenario).ShouldFail().Trx.Results;

        Assert.Contains(
            "is not retried",
            results.Single(result => result.FullName == "Ties.Producer.Makes").Output,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("MtpTUnit")]
    [InlineData("MtpMSTest")]
    public void Dependencies_and_constraints_hold_across_workers(string stack)
    {
        var scenario = Scenario
            .Workers(3)
            .GroupBy("Count")
            .Filter("FullyQualifiedName~Ties.")
            .Script("Ties.*=take:300");

        var run = Sample.Named(stack).Run(scenario).ShouldPass().ShouldBeSharded();

        string[] dependent = ["Ties.Consumer.Takes(True)", "Ties.Producer.Makes", "Ties.SecondConsumer.Takes(True)"];
        Assert.Equal(
            dependent.Concat(["Ties.Reader.Uses", "Ties.Solitary.Runs", "Ties.Writer.Uses"]).Order(),
            run.TestNames
        );
        Assert.Single(
            run.Tests.Where(test => test.Class is "Ties.Reader" or "Ties.Writer").DistinctBy(test => test.ProcessId)
        );
        Assert.Equal("Ties.Solitary.Runs", run.Tests[^1].Name);
        Assert.Single(run.Tests, test => test.ProcessId == run.Tests[^1].ProcessId);
    }

    [Fact]
    public void Each_row_of_a_theory_has_its_own_traits_and_is_selected_by_its_id()
    {
        var sample = Sample.Named("MtpXunit");
        var scenario = Scenario
            .Workers(2)
            .Filter("FullyQualifiedName~Rows.Twins")
            .Items(
                """
                <ParallelGroup Include="number" Trait="Row=Number" NoSplit="true" />
                <ParallelGroup Include="text" Trait="Row=Text" NoSplit="true" />
                """
            )
            .Script("Rows.Twins.Generic(text)=fail");

        var run = sample.Run(scenario).ShouldFail().ShouldSay("1 class (4 tests) on 1 worker");

        Assert.DoesNotContain("PTS103", run.Output, StringComparison.Ordinal);
        var command = run.Lines.Single(line => line.Contains("--filter-uid", StringComparison.Ordinal));
        var again = sample.Run(Scenario.Workers(2).With("--filter-uid", command.Split(' ')[^1].Trim())).ShouldPass();

        Assert.Equal(["Rows.Twins.Generic(text)"], again.TestNames);
        Assert.DoesNotContain("plainly", again.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void Twenty_thousand_ids_need_no_command_line()
    {
        var scenario = Scenario
            .Workers(2)
            .GroupBy("Count")
            .Filter("FullyQualifiedName~Many.")
            .Variable("PROBE_ROWS", "10000")
            .WithoutTrx();

        Sample
            .Named("MtpMSTest")
            .Run(scenario)
            .ShouldPass()
            .ShouldSay("(20,000 tests) on 2 workers")
            .ShouldSay("succeeded: 20000");
    }
}
