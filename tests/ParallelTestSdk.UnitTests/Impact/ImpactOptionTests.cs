using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.SharedQueue;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.UnitTests.Impact;

public class ImpactOptionTests
{
    [Fact]
    public void A_group_that_only_always_runs_costs_nothing_while_it_is_off()
    {
        var config = Suites.Config();
        config.Items.Add(
            new ConfigItem("ParallelGroup", "live") { Metadata = { ["Match"] = "A", ["AlwaysRun"] = "true" } }
        );

        Assert.False(RunInputs.ReadOptions(config, cpus: 2, variables: _ => null).NeedsCoordinator);
        Assert.True(Suites.Options("ParallelImpact=skip").NeedsCoordinator);
    }

    [Fact]
    public void A_file_is_refused_as_the_store()
    {
        using var folder = new TempFolder();
        string[] properties = ["ParallelImpact=skip", $"ParallelImpactStore={folder.Write("store", "")}"];

        var error = Assert.Throws<UserErrorException>(() =>
            RunInputs.Check(Suites.Config(properties), Suites.Options(properties))
        );

        Assert.StartsWith("ParallelImpactStore is", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_variable_with_a_value_is_refused_and_the_value_is_not_printed()
    {
        var config = Suites.Config("ParallelImpact=skip");
        config.Items.Add(new ConfigItem(ImpactOptions.InputItem, "env:KEY=hunter2"));

        var error = Assert.Throws<UserErrorException>(() => ImpactOptions.Read(config));

        Assert.DoesNotContain("hunter2", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void The_leases_of_a_queue_stay_small_as_the_run_ages()
    {
        var old = new QueueStatus { HasTimes = true, Age = 60_000 };

        Assert.Equal(4000, BatchBounds.Of(old, hostCost: 1, small: true).Most);
        Assert.Equal(60_000, BatchBounds.Of(old, hostCost: 1).Most);
    }
}
