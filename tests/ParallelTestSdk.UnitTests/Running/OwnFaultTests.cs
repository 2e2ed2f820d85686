using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Redis;
using ParallelTestSdk.Runner.Running;
using ParallelTestSdk.UnitTests.SharedQueue;

namespace ParallelTestSdk.UnitTests.Running;

/// <summary>Exceptions in the real coordinator, on each of its threads.</summary>
public class OwnFaultTests
{
    private const string Planted = "a planted fault";

    private static readonly string[] Teardowns = ["ParallelTeardown=exit 0", "ParallelWorkerTeardown=exit 0"];

    [Theory]
    [InlineData("Boot", 2)]
    [InlineData("Run", 8)]
    [InlineData("On", 16)]
    [InlineData("Flush", 12)]
    [InlineData("FollowJournal", 2)]
    [InlineData("Dispose", 2)]
    public async Task An_exception_at_any_use_of_the_platform_ends_the_run_in_good_order(string member, int fewestUses)
    {
        for (var fatalUse = 1; fatalUse <= fewestUses; fatalUse++)
        {
            using var rig = new CoordinatorRig([.. Teardowns, "GroupBy=Count", "ParallelTestTimeout=10m"]);
            ThrowAt(rig, member, fatalUse);

            await rig.RunAsync();

            Assert.Single(rig.Faults, fault => fault.Contains(Planted, StringComparison.Ordinal));
            Assert.All(rig.Platform.Hosts, host => Assert.True(host.IsDisposed));
            Assert.Empty(Directory.GetFiles(rig.Config.SessionFolder));
            AssertTornDownAndFinished(rig);

            // A fault before the plan ends the run before it has a ledger.
            if (rig.Reported<RunPlanned>().Count > 0)
            {
                AssertOneResultForEachTest(rig);
            }
        }
    }

    [Fact]
    public async Task An_exception_on_any_thread_that_we_start_ends_the_hosts_that_are_running()
    {
        using var rig = new CoordinatorRig([.. Teardowns, "ParallelWorkers=1"]);
        rig.Platform.OnTest = (host, test) =>
        {
            if (test != host.Batches[0].Tests[1])
            {
                return Outcome.Passed;
            }

            Threads.Start("relay", () => throw new FormatException(Planted));
            return host.HangUntilKilled();
        };

        await rig.RunAsync();

        Assert.StartsWith(
            $"the coordinator failed in the thread 'relay': System.FormatException: {Planted}",
            Assert.Single(rig.Faults),
            StringComparison.Ordinal
        );
        Assert.Equal((1, 7), (rig.Count(Outcome.Passed), rig.Count(Outcome.Failed)));
        AssertTornDownAndFinished(rig);
    }

    [Fact]
    public async Task An_exception_on_another_thread_ends_discovery()
    {
        using var rig = new CoordinatorRig(Teardowns);
        rig.Platform.OnDiscover = cancellation =>
        {
            Threads.Start("relay", () => throw new FormatException(Planted));
            Assert.True(cancellation.WaitHandle.WaitOne(CoordinatorRig.Patience));
            return Discovery.None("it was ended");
        };

        await rig.RunAsync();

        Assert.Contains(Planted, Assert.Single(rig.Faults), StringComparison.Ordinal);
        Assert.Empty(rig.UsedHosts);
        AssertTornDownAndFinished(rig);
    }

    [Fact]
    public async Task A_host_that_cannot_be_ended_does_not_hold_up_the_teardowns()
    {
        using var rig = new CoordinatorRig([.. Teardowns, "ParallelWorkers=1"]);
        rig.Platform.OnUse = member => ThrowIf(member == "Kill");
        rig.Platform.OnTest = (host, _) =>
        {
            rig.Cancel();
            return host.HangUntilKilled();
        };

        await rig.RunAsync();

        Assert.Contains(rig.Faults, fault => fault.Contains(Planted, StringComparison.Ordinal));
        AssertOneResultForEachTest(rig);
        AssertTornDownAndFinished(rig);
        rig.Platform.OnUse = _ => { };
        rig.UsedHosts[0].Kill("the test is over");
    }

    [SkippableFact]
    public async Task A_worker_that_cannot_be_made_under_the_dispatcher_fails_the_run()
    {
        Skip.If(OperatingSystem.IsWindows(), "There a lock that cannot be opened counts as held.");

        // A user's startup hook keeps the second worker from being reserved before there is a dispatcher.
        using var rig = new CoordinatorRig([.. Teardowns, "GroupBy=Count"]);
        rig.Config.UserHooks = "a hook";
        Directory.CreateDirectory(rig.SlotPath(2));

        await rig.RunAsync();

        var fault = Assert.Single(rig.Faults);
        Assert.StartsWith("the coordinator failed in the dispatcher", fault, StringComparison.Ordinal);
        AssertOneResultForEachTest(rig);
        AssertTornDownAndFinished(rig);
        Assert.Single(rig.Events<HookRan>(), hook => hook.Name == "ParallelWorkerTeardown");
    }

    [Fact]
    public async Task A_run_whose_failure_cannot_be_delivered_throws_after_its_teardown()
    {
        using var rig = new CoordinatorRig(Teardowns);
        rig.Platform.OnUse = member => ThrowIf(member == "On");

        await Assert.ThrowsAsync<InvalidOperationException>(rig.RunAsync);

        AssertTornDownAndFinished(rig);
    }

    [Fact]
    public async Task Times_that_cannot_be_written_are_a_warning()
    {
        using var rig = new CoordinatorRig();
        Directory.CreateDirectory(rig.Folder.Measured);

        await rig.RunAsync();

        AssertGreenWithWarning(rig, "PTS102");
    }

    [Fact]
    public async Task A_run_that_cannot_be_measured_is_a_warning_and_leaves_no_times()
    {
        using var rig = new CoordinatorRig("ParallelWorkers=1", "GroupBy=Count");
        rig.Reports.Add(happened => (happened as BatchFinished)?.End.Journal.Tests.Add(null!));

        await rig.RunAsync();

        AssertGreenWithWarning(rig, "PTS102");
        Assert.False(File.Exists(rig.Folder.Measured));
    }

    [SkippableFact]
    [Trait("Category", "Server")]
    public async Task A_fault_on_a_node_of_a_queue_fails_the_shared_run_by_name()
    {
        using var fleet = new Fleet();
        using var rig = new CoordinatorRig([
            .. Teardowns,
            $"ParallelQueue={fleet.Url}",
            $"ParallelRunId={Fleet.RunId}",
        ]);
        ThrowAt(rig, "Run", fatalUse: 3);

        await rig.RunAsync();

        Assert.Contains(Planted, Assert.Single(rig.Faults), StringComparison.Ordinal);
        Assert.Contains(
            Planted,
            string.Concat(fleet.Report(timeout: 0).Problems.Concat(fleet.ReportSaid)),
            StringComparison.Ordinal
        );
        AssertTornDownAndFinished(rig);
    }

    [SkippableFact]
    [Trait("Category", "Server")]
    public async Task Times_that_the_queue_refuses_are_a_warning()
    {
        using var fleet = new Fleet();
        using var rig = new CoordinatorRig(
            $"ParallelQueue={fleet.Url}",
            $"ParallelRunId={Fleet.RunId}",
            "ParallelQueueRecordTimes=true"
        );
        var project = QueueKeys.ProjectOf(rig.Config.AssemblyName, rig.Config.TargetFramework);
        var times = new QueueKeys("parallel-tests", Fleet.RunId, project).Times;
        rig.Reports.Add(happened =>
        {
            if (happened is RunPlanned)
            {
                fleet.Command("SET", times, "no hash");
            }
        });

        await rig.RunAsync();

        AssertGreenWithWarning(rig, "PTS102");
    }

    [Fact]
    public async Task A_shard_whose_results_cannot_be_saved_says_that_the_merge_will_fail()
    {
        using var rig = new CoordinatorRig("ParallelShard=1/1", "ParallelProgress=off");
        await File.WriteAllTextAsync(Path.Combine(rig.Config.ProjectFolder, "TestResults"), "a file");
        var options = RunInputs.ReadOptions(rig.Config, cpus: 2, variables: _ => null);
        var lines = new List<string>();
        rig.Reports.AddRange(new RunReports(rig.Config, options, rig.Folder, _ => null, lines.Add).Listeners);

        await rig.RunAsync();

        Assert.Empty(rig.Faults);
        Assert.Contains(lines, line => line.Contains("`parallel-tests merge` will fail", StringComparison.Ordinal));
    }

    [Fact]
    public async Task No_teardown_runs_if_the_run_fails_before_its_set_up()
    {
        using var rig = new CoordinatorRig([.. Teardowns, "ParallelShard=1/2", "ParallelShardPlan=missing.json"]);

        await rig.RunAsync();

        Assert.Contains("missing.json", Assert.Single(rig.Faults), StringComparison.Ordinal);
        Assert.Empty(rig.Events<HookRan>());
    }

    [Fact]
    public async Task Neither_hook_runs_if_the_run_is_cancelled_before_its_set_up()
    {
        using var rig = new CoordinatorRig([.. Teardowns, "ParallelSetup=exit 0"]);
        rig.Cancel();

        await rig.RunAsync();

        Assert.Equal(["the run was cancelled before any test ran"], rig.Faults);
        Assert.Empty(rig.Events<HookRan>());
    }

    [Fact]
    public void Lines_that_cannot_go_to_their_file_go_to_the_error_output()
    {
        using var temp = new TempFolder();
        var folder = new RunFolder(temp["run"]);
        Directory.CreateDirectory(folder.Console);
        using var errors = new StringWriter();
        using var console = new RunConsole(folder, errors);

        console.WriteLine("the summary");

        Assert.Equal("the summary", errors.ToString().TrimEnd());
    }

    private static void ThrowIf(bool condition)
    {
        if (condition)
        {
            throw new InvalidOperationException(Planted);
        }
    }

    private static void ThrowAt(CoordinatorRig rig, string member, int fatalUse)
    {
        var uses = 0;
        rig.Platform.OnUse = used => ThrowIf(used == member && Interlocked.Increment(ref uses) == fatalUse);
    }

    private static void AssertOneResultForEachTest(CoordinatorRig rig) =>
        Assert.Equal(
            rig.Platform.Inventory.Tests.Select(test => test.Key).Order(),
            rig.Results.Select(test => test.Result.Test.Key).Order()
        );

    private static void AssertTornDownAndFinished(CoordinatorRig rig)
    {
        var hooks = rig.Reported<HookRan>();
        var tornDown = hooks.Where(hook => hook.Name == "ParallelWorkerTeardown").Select(hook => hook.Worker).ToList();
        Assert.Distinct(tornDown);
        Assert.Subset(tornDown.ToHashSet(), rig.UsedHosts.Select(host => host.Batches[0].Worker).ToHashSet());
        Assert.Equal("ParallelTeardown", hooks[^1].Name);
        Assert.IsType<RunFinished>(rig.Reported<RunEvent>()[^1]);
    }

    private static void AssertGreenWithWarning(CoordinatorRig rig, string code)
    {
        Assert.Equal(code, Assert.Single(rig.Events<Warned>()).Code);
        Assert.Equal(8, rig.Count(Outcome.Passed));
        Assert.Empty(rig.Faults);
        Assert.IsType<RunFinished>(rig.Platform.Events.Last());
    }
}
