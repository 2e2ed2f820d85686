namespace ParallelTestSdk.PackageTests;

public class PlanTests
{
    private static readonly Scenario ByHash = Scenario.Ordinary(3).GroupBy("Hash").DryRun();

    // Iota is not in the log; the only even split is Alpha + Zeta against the rest, and only if Iota weighs 4 s.
    private static readonly Scenario ByRuntime = Scenario
        .Ordinary(2)
        .GroupBy("RUNTIME")
        .Option("ParallelUnknownRuntime", "4000ms")
        .Log(
            "Xunit2/Ordinary.Alpha:10.5",
            "Xunit2/Ordinary.Beta:2.5",
            "Xunit2/Ordinary.Delta:2.25",
            "Xunit2/Ordinary.Gamma:2.25",
            "Xunit2/Ordinary.Zeta:0.5"
        );

    private static readonly string[] RuntimePlan =
    [
        "Ordinary.Alpha Ordinary.Zeta",
        "Ordinary.Beta Ordinary.Delta Ordinary.Gamma Ordinary.Iota",
    ];

    private static Sample Suite => Sample.Named("Xunit2");

    [Fact]
    public void Count_weighs_a_feature_by_its_scenarios_and_example_rows()
    {
        var run = Sample.Named("Features").Run(Scenario.Workers(2).GroupBy("count").DryRun());

        Assert.Equal(
            ["Features.BasketFeature Features.LoginFeature Features.SearchFeature", "Features.PricesFeature"],
            run.Plan().Order()
        );
        run.ShouldSay("4 classes (12 tests)");
    }

    [Fact]
    public void Runtime_balances_by_the_log_and_a_dry_run_leaves_the_log_alone()
    {
        var run = Suite.Run(ByRuntime.DryRun());

        Assert.Equal(RuntimePlan, run.Plan());
        Assert.Equal(ByRuntime.Files[Scenario.LogFile], File.ReadAllBytes(run.LogPath));
    }

    [Fact]
    public void Hash_deals_every_class_once_and_the_seed_changes_the_deal()
    {
        var plan = Suite.SharedRun(ByHash).Plan();

        Assert.Equal(
            Stacks.OrdinaryClasses,
            plan.SelectMany(share => share.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Order()
        );
        Assert.NotEqual(plan, Suite.Run(ByHash.Option("ParallelSeed", "7")).Plan());
    }

    [Fact]
    public void Hash_gives_the_same_plan_in_a_Turkish_culture() =>
        Assert.Equal(Suite.SharedRun(ByHash).Plan(), Suite.Run(InCulture(ByHash, "tr", "tr_TR")).Plan());

    [Theory]
    [InlineData("de", "de_DE")]
    [InlineData("tr", "tr_TR")]
    public void Another_culture_gives_the_same_plan_log_and_verdict(string language, string culture)
    {
        var run = Suite
            .Run(InCulture(ByRuntime, language, culture).Script("Ordinary.Iota.One=take:300", "Ordinary.Zeta.Two=fail"))
            .ShouldFail();

        Assert.Equal(Stacks.OrdinaryTests, run.TestNames);
        Assert.Equal(
            "Ordinary.Zeta.Two",
            Assert.Single(run.Trx.Results, result => result.Outcome != "Passed").FullName
        );
        var shares = run.Tests.GroupBy(test => test.Worker).OrderBy(tests => tests.Key);
        Assert.Equal(
            RuntimePlan,
            shares.Select(tests => string.Join(' ', tests.Select(test => test.Class).Distinct().Order()))
        );
        Assert.Equal(Stacks.OrdinaryClasses.Select(name => $"Xunit2/{name}"), run.Log.Select(entry => entry.Key));
        Assert.InRange(run.Log.ToDictionary()["Xunit2/Ordinary.Iota"], 0.25, DotnetProcess.TimeLimit.TotalSeconds);
    }

    private static Scenario InCulture(Scenario scenario, string language, string culture) =>
        scenario.Variable("DOTNET_CLI_UI_LANGUAGE", language).Variable("LANG", $"{culture}.UTF-8");
}
