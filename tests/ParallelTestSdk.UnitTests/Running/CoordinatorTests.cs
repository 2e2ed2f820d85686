using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.UnitTests.Running;

[Trait("Category", "Compact")]
public class CoordinatorTests
{
    [Fact]
    public async Task Each_test_gets_one_result_and_the_run_leaves_its_measurements()
    {
        using var rig = new CoordinatorRig();

        await rig.RunAsync();

        Assert.Equal(
            rig.Platform.Inventory.Tests.Select(test => test.Name).Order(),
            rig.Results.Select(test => test.Result.Test.Name).Order()
        );
        Assert.Equal(8, rig.Count(Outcome.Passed));
        Assert.Empty(rig.Faults);
        Assert.False(Assert.IsType<RunFinished>(rig.Platform.Events.Last()).Cancelled);
        Assert.Equal(["A", "B", "C", "D"], Profile.Read(rig.Folder.Measured).Classes.Keys.Order());
    }

    [Fact]
    public async Task A_dry_run_plans_and_starts_neither_hooks_nor_hosts()
    {
        using var rig = new CoordinatorRig("ParallelDryRun=true", "ParallelSetup=exit 1");

        await rig.RunAsync();

        Assert.True(Assert.Single(rig.Events<RunPlanned>()).DryRun);
        Assert.Empty(rig.Events<HookRan>());
        Assert.Empty(rig.Platform.Hosts);
        Assert.False(File.Exists(rig.Folder.Measured));
    }

    [Fact]
    public async Task Tests_that_cannot_be_listed_run_as_the_user_asked_in_one_host()
    {
        using var rig = new CoordinatorRig();
        rig.Platform.OnDiscover = _ => Discovery.None("the adapter is unknown");

        await rig.RunAsync();

        Assert.Equal("the adapter is unknown", Assert.Single(rig.Events<SteppedAside>()).Why);
        Assert.True(Assert.Single(Assert.Single(rig.UsedHosts).Batches).IsWholeRequest);
        Assert.Equal(8, rig.Count(Outcome.Passed));
    }

    [Fact]
    public async Task A_host_s_death_costs_only_the_test_that_was_running()
    {
        using var rig = new CoordinatorRig();
        var killer = rig.Platform.Inventory.Tests[2];
        rig.Platform.OnTest = (_, test) => test == killer ? null : Outcome.Passed;

        await rig.RunAsync();

        var failure = Assert.Single(rig.Results, test => test.Result.Outcome == Outcome.Failed).Result;
        Assert.Same(killer, failure.Test);
        Assert.Equal("The test host died while this test ran: exit code 134", failure.Message);
        Assert.Equal(7, rig.Count(Outcome.Passed));
    }

    [Fact]
    public async Task A_failed_set_up_runs_no_test_and_still_runs_the_teardown()
    {
        using var rig = new CoordinatorRig("ParallelSetup=exit 3", "ParallelTeardown=exit 0");

        await rig.RunAsync();

        Assert.Equal(["ParallelSetup failed with exit code 3"], rig.Faults);
        Assert.Equal(["ParallelSetup", "ParallelTeardown"], rig.Events<HookRan>().Select(hook => hook.Name));
        Assert.Empty(rig.Platform.Hosts);
    }

    [Fact]
    public async Task An_exception_in_discovery_fails_the_run_and_still_runs_the_teardown()
    {
        using var rig = new CoordinatorRig("ParallelTeardown=exit 0");
        rig.Platform.OnDiscover = _ => throw new IOException("the wire broke");

        await rig.RunAsync();

        Assert.Contains("the wire broke", Assert.Single(rig.Faults), StringComparison.Ordinal);
        Assert.Equal("ParallelTeardown", Assert.Single(rig.Events<HookRan>()).Name);
        Assert.IsType<RunFinished>(rig.Platform.Events.Last());
        Assert.All(rig.Platform.Hosts, host => Assert.True(host.IsDisposed));
    }

    [Fact]
    public async Task Cancelling_during_discovery_fails_the_run_before_any_test()
    {
        using var rig = new CoordinatorRig();
        rig.Platform.OnDiscover = _ =>
        {
            rig.Cancel();
            return new Discovery(rig.Platform.Inventory);
        };

        await rig.RunAsync();

        Assert.Equal(["the run was cancelled before any test ran"], rig.Faults);
        Assert.Empty(rig.UsedHosts);
        Assert.True(Assert.Single(rig.Events<RunFinished>()).Cancelled);
    }

    [Fact]
    public async Task Cancelling_ends_the_running_hosts_and_names_the_tests_that_did_not_run()
    {
        using var rig = new CoordinatorRig();
        rig.Platform.OnTest = (host, _) =>
        {
            rig.Cancel();
            return host.HangUntilKilled();
        };

        await rig.RunAsync();

        Assert.Equal(8, rig.Results.Count(test => test.NotRun));
        Assert.StartsWith(
            "the run was cancelled; 8 tests did not run",
            Assert.Single(rig.Faults),
            StringComparison.Ordinal
        );
        Assert.All(rig.Events<BatchFinished>(), batch => Assert.Equal("it was stopped", batch.End.Death));
    }

    [Fact]
    public async Task A_report_that_throws_is_a_warning_and_changes_no_result()
    {
        using var rig = new CoordinatorRig();
        rig.Reports.Add(_ => throw new IOException("the disk is full"));

        await rig.RunAsync();

        Assert.Equal("PTS104", Assert.Single(rig.Events<Warned>()).Code);
        Assert.Equal(8, rig.Count(Outcome.Passed));
        Assert.Empty(rig.Faults);
    }
}
