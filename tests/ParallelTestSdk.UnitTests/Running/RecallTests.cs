using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Workers;

namespace ParallelTestSdk.UnitTests.Running;

/// <summary>Without a log, worker 1 gets the classes A and C, and worker 2 gets B and D.</summary>
[Trait("Category", "Compact")]
public class RecallTests
{
    [Fact]
    public async Task A_class_behind_a_slow_one_runs_on_the_idle_worker_and_is_measured()
    {
        using var rig = new CoordinatorRig();
        using var hasRunC = new ManualResetEventSlim();
        rig.Platform.OnGiveBack = _ => { };
        rig.Platform.OnTest = (_, test) =>
        {
            if (test.Class == "C")
            {
                hasRunC.Set();
            }

            return test.Key != "A.T2" || hasRunC.Wait(CoordinatorRig.Patience) ? Outcome.Passed : Outcome.Failed;
        };

        await rig.RunAsync();

        Assert.Equal(8, rig.Count(Outcome.Passed));
        Assert.All(rig.Results, final => Assert.Equal(final.Result.Test.Class == "A" ? 1 : 2, final.Worker));
        var measured = Profile.Read(rig.Folder.Measured);
        Assert.All("ABCD", name => Assert.Equal(2, measured.Classes[$"{name}"].Tests));
        Assert.False(measured.Crashed);
    }

    [Fact]
    public async Task A_host_that_dies_as_it_answers_loses_no_test_and_repeats_none()
    {
        using var rig = new CoordinatorRig();
        rig.Platform.OnGiveBack = host => host.Kill("it crashed");
        rig.Platform.OnTest = (host, test) => test.Key == "A.T2" ? host.HangUntilKilled() : Outcome.Passed;

        await rig.RunAsync();

        Assert.Equal(7, rig.Count(Outcome.Passed));
        Assert.Equal("A.T2", rig.Results.Single(final => final.Result.Outcome == Outcome.Failed).Result.Test.Key);
        Assert.Empty(rig.Events<Warned>());
    }

    [Fact]
    public async Task A_host_that_cannot_be_read_is_ended_so_that_its_open_request_is()
    {
        using var rig = new CoordinatorRig();
        using var isAsked = new ManualResetEventSlim();
        rig.Platform.OnGiveBack = host =>
        {
            isAsked.Set();
            host.HangUntilKilled();
        };
        rig.Platform.OnTest = (host, test) =>
        {
            var breaks = test.Key == "A.T2" && !host.Batches[0].Careful && isAsked.Wait(CoordinatorRig.Patience);
            return breaks ? throw new IOException("the connection broke") : Outcome.Passed;
        };

        await rig.RunAsync();

        Assert.Equal(8, rig.Count(Outcome.Passed));
        Assert.Contains("the connection broke", Assert.Single(rig.Faults), StringComparison.Ordinal);
    }

    [Fact]
    public void A_hosts_load_is_its_recent_use_of_the_CPUs_and_a_whole_CPU_while_it_starts()
    {
        var journal = new HostJournal();
        journal.Usage.AddRange([new(At: 0, CpuSeconds: 0, Bytes: 1), new(At: 1, CpuSeconds: 2, Bytes: 1)]);
        var whileStarting = LoadMeter.CpusUsedBy(journal);
        journal.Usage.AddRange([new(At: 2, CpuSeconds: 2.25, Bytes: 1), new(At: 3, CpuSeconds: 2.5, Bytes: 1)]);

        Assert.Equal(1, whileStarting);
        Assert.Equal(0.25, LoadMeter.CpusUsedBy(journal));
    }
}
