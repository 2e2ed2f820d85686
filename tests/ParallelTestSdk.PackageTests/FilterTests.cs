namespace ParallelTestSdk.PackageTests;

public class FilterTests
{
    // MSTest 3 filters as 2 and 4 do, and each stack costs two runs.
    public static TheoryData<string> Adapters() => [.. Stacks.All.Except(["MSTest3"])];

    // The teardown is the run's only failure, so it alone decides the verdict.
    [Theory]
    [MemberData(nameof(Adapters))]
    public void A_compound_filter_and_a_throwing_teardown_give_the_plain_runs_verdict(string stack)
    {
        var scenario = Scenario
            .Workers(2)
            .GroupBy("Count")
            .Filter(
                "FullyQualifiedName~Fixtures.First|FullyQualifiedName~lyExplicit"
                    + "|(FullyQualifiedName~Ordinary.&FullyQualifiedName!~Two)"
            )
            .Script("teardown:Fixtures.First=fail");

        var run = Matching(stack, scenario);

        if (stack == "Xunit2Old")
        {
            // Under a filter, the discovery of xunit.runner.visualstudio 2.4 lists nothing.
            run.ShouldSay("running plainly");
        }
        else
        {
            run.ShouldBeSharded();
        }

        Assert.Contains("Ordinary.Alpha.One", run.TestNames);
        Assert.DoesNotContain("Ordinary.Alpha.Two", run.TestNames);
    }

    [Fact]
    public void A_Reqnroll_tag_selects_its_scenarios()
    {
        var run = Matching("Features", Scenario.Workers(2).Filter("Category=chosen")).ShouldBeSharded();

        Assert.Equal(["Features.Basket.One", "Features.Login.One", "Features.Search.One"], run.TestNames);
    }

    [Theory]
    [InlineData("Xunit2")]
    [InlineData("NUnit3")]
    public void A_filter_that_matches_nothing_gives_the_plain_runs_message(string stack) =>
        Matching(stack, Scenario.Workers(2).Filter("FullyQualifiedName~NoSuchTest"))
            .ShouldRunNoTest()
            .ShouldSay("No test matches the given testcase filter `FullyQualifiedName~NoSuchTest`");

    [Fact]
    public void An_assembly_without_tests_gives_the_plain_runs_message() =>
        Matching("Empty", Scenario.Workers(2)).ShouldSay("No test is available in");

    private static Run Matching(string stack, Scenario scenario) =>
        Sample.Named(stack).Run(scenario).ShouldMatch(Sample.Named(stack).PlainRun(scenario));
}
