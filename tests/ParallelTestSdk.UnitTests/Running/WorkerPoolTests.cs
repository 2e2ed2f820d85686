using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk.UnitTests.Running;

[Trait("Category", "Compact")]
public class WorkerPoolTests
{
    [Fact]
    public async Task Workers_run_side_by_side_each_with_its_own_variables()
    {
        using var rig = new CoordinatorRig("GroupBy=Count", "ParallelWorkerOffset=10");
        rig.Config.Items.Add(new ConfigItem("ParallelEnv", "DB") { Metadata = { ["Value"] = "shop_{worker}" } });
        using var bothWorkers = new Barrier(2);
        rig.Platform.OnTest = (_, _) =>
            bothWorkers.SignalAndWait(CoordinatorRig.Patience) ? Outcome.Passed : Outcome.Failed;

        await rig.RunAsync();

        Assert.Equal(8, rig.Count(Outcome.Passed));
        Assert.Equal(
            ["11 shop_11", "12 shop_12"],
            rig.UsedHosts.Select(host => $"{host.Worker} {host.Variables["DB"]}").Order()
        );
    }

    [Fact]
    public async Task A_host_serves_one_batch_and_no_host_or_number_outlives_the_run()
    {
        using var rig = new CoordinatorRig("GroupBy=Queue");

        await rig.RunAsync();

        Assert.All(rig.UsedHosts, host => Assert.Single(host.Batches));
        Assert.All(rig.Platform.Hosts, host => Assert.True(host.IsDisposed));
        Assert.Empty(Directory.GetFiles(rig.Config.SessionFolder));
    }

    [Fact]
    public async Task A_number_that_another_project_holds_is_not_used()
    {
        using var rig = new CoordinatorRig("GroupBy=Count");
        using var otherProject = ExclusiveFile.TryOpenTemporary(rig.SlotPath(1));

        await rig.RunAsync();

        Assert.Equal(8, rig.Count(Outcome.Passed));
        Assert.All(rig.Platform.Hosts, host => Assert.Equal("2", host.Worker));
    }

    [Fact]
    public async Task Waiting_for_a_number_can_be_cancelled()
    {
        using var rig = new CoordinatorRig("ParallelWorkers=1");
        using var otherProject = ExclusiveFile.TryOpenTemporary(rig.SlotPath(1));

        var run = rig.RunAsync();
        rig.Cancel();
        await run;

        Assert.Equal(["the run was cancelled before any test ran"], rig.Faults);
        Assert.Empty(rig.Platform.Hosts);
    }

    [Fact]
    public async Task A_host_that_dies_while_it_waits_for_its_batch_is_replaced()
    {
        using var rig = new CoordinatorRig("ParallelWorkers=1");
        rig.Platform.OnBoot = host => host.HasExited = rig.Platform.Hosts.IsEmpty;

        await rig.RunAsync();

        Assert.Equal([0, 1], rig.Platform.Hosts.Select(host => host.Batches.Count));
        Assert.Equal(8, rig.Count(Outcome.Passed));
        Assert.Empty(rig.Faults);
    }

    [Fact]
    public async Task Hosts_that_cannot_be_started_fail_every_test_and_the_run_ends()
    {
        using var rig = new CoordinatorRig();
        rig.Platform.OnBoot = _ => throw new IOException("no more processes");

        await rig.RunAsync();

        Assert.Equal(8, rig.Count(Outcome.Failed));
        Assert.All(rig.Results, test =>
            Assert.Contains("no more processes", test.Result.Message, StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_retry_gets_a_host_that_knows_its_attempt()
    {
        using var rig = new CoordinatorRig("ParallelRetries=1", "GroupBy=Queue");
        var flaky = rig.Platform.Inventory.Tests[0];
        rig.Platform.OnTest = (host, test) =>
            test == flaky && host.Variables["PARALLEL_TEST_ATTEMPT"] != "2" ? Outcome.Failed : Outcome.Passed;

        await rig.RunAsync();

        Assert.Equal(8, rig.Count(Outcome.Passed));
        Assert.Same(flaky, Assert.Single(rig.Results, test => test.IsFlaky).Result.Test);
    }

    [Fact]
    public async Task A_worker_whose_set_up_fails_is_torn_down_and_leaves_its_share_to_the_other()
    {
        var number = OperatingSystem.IsWindows() ? "%PARALLEL_TEST_SDK_WORKER%" : "$PARALLEL_TEST_SDK_WORKER";
        var failOnFirst = OperatingSystem.IsWindows() ? $"if {number}==1 exit 5" : $"[ {number} != 1 ] || exit 5";
        using var rig = new CoordinatorRig(
            "GroupBy=Count",
            $"ParallelWorkerSetup={failOnFirst}",
            "ParallelWorkerTeardown=exit 0"
        );

        await rig.RunAsync();

        var teardowns = rig.Events<HookRan>().Where(hook => hook.Name == "ParallelWorkerTeardown");
        Assert.Equal(["ParallelWorkerSetup of worker 1 failed with exit code 5"], rig.Faults);
        Assert.Equal([1, 2], teardowns.Select(hook => hook.Worker).Order());
        Assert.Equal(8, rig.Count(Outcome.Passed));
        Assert.All(rig.Platform.Hosts, host => Assert.Equal("2", host.Worker));
    }
}
