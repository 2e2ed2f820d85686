using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Extensibility;
using ParallelTestSdk.Runner.Running;
using ParallelTestSdk.Runner.VSTest.Selectors;

namespace ParallelTestSdk.UnitTests.Running;

/// <summary>What the user hears of lists, groups and rules that do not select what they seem to.</summary>
public sealed class TestSelectionTests : IDisposable
{
    private static readonly Inventory Suite = new(
        "Shop",
        [
            Suites.Printed("Shop.Legacy.Cart", "Checkout"),
            Suites.Printed("Shop.Legacy.Cart", "Works"),
            Suites.Printed("Shop.Search", "Works"),
            new TestEntry("row", "Shop.Search", "Shop.Search.Ranks", "Ranks (1)")
            {
                Traits = [new("Category", "Slow")],
            },
        ]
    );

    private readonly TempFolder folder = new();
    private readonly RunConfig config = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("# nothing", null, "ParallelInclude names none of the 4 tests")]
    [InlineData(null, "Shop.Search\nShop.Legacy.Cart", "ParallelExclude leaves none of the 4 tests")]
    [InlineData("Checkout", "Shop.Legacy.Cart", "ParallelExclude names each test that ParallelInclude does")]
    public void Lists_that_leave_nothing_say_that_no_test_ran(string? include, string? exclude, string why)
    {
        config.Properties["ParallelInclude"] = include is null ? "" : folder.Write("include", include);
        config.Properties["ParallelExclude"] = exclude is null ? "" : folder.Write("exclude", exclude);

        Assert.Equal([$"PTS116 no test ran in Shop: {why}"], Warnings());
    }

    [Theory]
    [InlineData("Match", "Shop.Legacy.Crat", "; the nearest name is 'Shop.Legacy.Cart'")]
    [InlineData("Match", "Cart", "; the nearest name is 'Shop.Legacy.Cart'")]
    [InlineData("Match", "Shop.Legcy.*", "; the nearest name is 'Shop.Legacy.*'")]
    [InlineData("Match", "Check*", "; the nearest name is '*.Check*'")]
    [InlineData("Match", "Billing", "")]
    [InlineData("Trait", "Slwo", "; the nearest name is 'Slow'")]
    public void A_group_that_matches_no_test_gets_the_nearest_name(string metadata, string value, string hint)
    {
        AddGroup(metadata, value);

        Assert.Equal([$"PTS103 ParallelGroup 'db' matches no test{hint}"], Warnings());
        Assert.Empty(Warnings(filtered: true));
    }

    [Theory]
    [InlineData("Checkout")]
    [InlineData("Ranks")]
    [InlineData("Ranks (1)")]
    [InlineData("Shop.Search.Ranks")]
    [InlineData("Checkout;Billing.*")]
    public void A_group_matches_by_a_printed_name_and_among_tests_that_a_list_leaves_out(string match)
    {
        AddGroup("Match", match);
        config.Properties["ParallelInclude"] = folder.Write("include", "Shop.Search.Works");

        Assert.Empty(Warnings());
    }

    [Fact]
    public void A_typo_among_other_names_and_a_name_of_several_classes_are_told()
    {
        AddGroup("Match", "Works;Shop.Serach");

        Assert.Equal(
            [
                "PTS103 ParallelGroup 'db': 'Shop.Serach' matches no test; the nearest name is 'Shop.Search'",
                "PTS117 ParallelGroup 'db': 'Works' is the name of a test in 2 classes "
                    + "(Shop.Legacy.Cart, Shop.Search), and matches in each; write a full name to match one",
            ],
            Warnings()
        );
    }

    [Fact]
    public void A_printed_name_in_a_retry_rule_retries_nothing_and_gets_the_full_name()
    {
        var rule = new ConfigItem("ParallelRetryRule", "r") { Metadata = { ["Match"] = "Checkout" } };
        var attempt = new TestAttempt(
            "Shop.Legacy.Cart.Checkout",
            "Shop.Legacy.Cart",
            [],
            1,
            AttemptOutcome.Failed,
            ""
        );
        config.Items.Add(rule);

        Assert.False(RetryRule.Read(rule).Matches(attempt));
        Assert.Equal(
            [
                "PTS103 ParallelRetryRule 'r': 'Checkout' matches no test; "
                    + "the nearest name is 'Shop.Legacy.Cart.Checkout'",
            ],
            Warnings()
        );
    }

    [Fact]
    public void The_name_that_nunit_prints_includes_its_test_but_does_not_exclude_it()
    {
        var test = new NUnitTest("Shop.Cart.Pays", "Pays", new("Shop.Cart", "Shop.Cart"), "Shop.Cart", "Pays");
        config.Properties["ParallelInclude"] = folder.Write("include", "Pays");
        config.Properties["ParallelExclude"] = folder.Write("exclude", "Pays");

        Assert.EndsWith(
            "exclude(1): 'Pays' names no test here; the nearest name is 'Shop.Cart.Pays'",
            Assert.Single(Warnings(suite: new Inventory("Shop", [test])))
        );
    }

    private void AddGroup(string metadata, string value) =>
        config.Items.Add(
            new ConfigItem("ParallelGroup", "db") { Metadata = { [metadata] = value, ["Alone"] = "true" } }
        );

    private List<string> Warnings(bool filtered = false, Inventory? suite = null)
    {
        var events = new List<RunEvent>();
        var options = RunInputs.ReadOptions(config, cpus: 2, variables: _ => null);
        new TestSelection(options, new Profile()).Apply(new Discovery(suite ?? Suite), filtered, events.Add);
        return [.. events.OfType<Warned>().Select(warning => $"{warning.Code} {warning.Text}")];
    }
}
