namespace ParallelTestSdk.PackageTests;

/// <summary>NUnit has a selection language of its own, and its adapters differ in how they apply a filter.</summary>
public class NUnitSelectionTests
{
    [Theory]
    [InlineData("NUnit4")]
    [InlineData("NUnit3")]
    public void A_filter_on_the_name_is_kept(string stack)
    {
        var run = Matching(stack, Scenario.Workers(2).Filter("Name=M1")).ShouldBeSharded();

        Assert.All(run.TestNames, name => Assert.Matches(@"\.M1($|\()", name));
    }

    [Theory]
    [InlineData("NUnit4")]
    [InlineData("NUnit3")]
    public void The_users_own_Where_is_kept(string stack)
    {
        var scenario = Scenario
            .Workers(2)
            .With("--", "NUnit.Where=cat == Chosen or (class =~ Ordinary and method == Two)");

        var run = Matching(stack, scenario).ShouldBeSharded();

        string[] expected =
        [
            "Explicit.PartlyExplicit.Always",
            .. Stacks.OrdinaryClasses.Select(name => $"{name}.Two"),
            "Parameterised.Renamed.One",
        ];
        Assert.Equal(expected, run.TestNames);
    }

    [Theory]
    [InlineData("NUnit4")]
    [InlineData("NUnit3")]
    public void Explicit_tests_run_when_the_filter_asks_for_them_alone(string stack)
    {
        var run = Matching(stack, Scenario.Workers(2).Filter("FullyQualifiedName~OnlyExplicit|Name=OnRequest"));

        Assert.Equal(
            ["Explicit.OnlyExplicit.One", "Explicit.OnlyExplicit.Two", "Explicit.PartlyExplicit.OnRequest"],
            run.TestNames
        );
    }

    private static Run Matching(string stack, Scenario scenario) =>
        Sample.Named(stack).Run(scenario).ShouldMatch(Sample.Named(stack).PlainRun(scenario));
}
