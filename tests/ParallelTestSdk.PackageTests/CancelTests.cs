namespace ParallelTestSdk.PackageTests;

public class CancelTests
{
    public static TheoryData<string, int> Signals() => new()
    {
        { "Xunit3", Processes.Interrupt },
        { "NUnit4", Processes.Terminate },
        { "MSTest4", Processes.Kill },
        { "MtpXunit", Processes.Interrupt },
        { "MtpNUnit", Processes.Terminate },
    };

    [SkippableTheory]
    [MemberData(nameof(Signals))]
    public void A_cancelled_run_keeps_its_results_tears_down_and_leaves_no_process(string stack, int signal)
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no signals to send.");
        Processes.HeedInterrupts();
        using var started = Start(stack);
        started.WaitForRecord("Ordinary.Beta.Two");
        started.WaitForFile("child.pid");

        Processes.Signal(started.ProcessId, signal);

        var run = started.Wait();
        run.Should(run.ExitCode != 0, "not be green").ShouldSay("the run was cancelled").ShouldSay("did not run: ").ShouldLeaveNoProcess();
        Assert.Equal(["1", "2", "run"], File.ReadAllLines(Path.Combine(run.Folder, "torn-down")).Order());
        Assert.Equal(Stacks.OrdinaryTests, run.Trx.Results.Select(result => result.FullName).Order());
        Assert.Equal("NotExecuted", run.Trx.Results.Single(result => result.FullName == "Ordinary.Beta.Two").Outcome);
        Assert.Contains(run.Trx.Results, result => result.Outcome == "Passed");
    }

    [SkippableTheory]
    [InlineData("NUnit4")]
    [InlineData("MtpNUnit")]
    public void SIGTERM_never_reaches_the_SDK_s_handler_that_exits_with_0(string stack)
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no signals to send.");
        using var started = Sample.Named(stack).Start(Hanging(stack)
            .Variable("DOTNET_STARTUP_HOOKS", Sample.Named("Hook").Assembly).Variable("HOOK_EXITS_ON_SIGTERM", "1"));
        started.WaitForFile("child.pid");

        Processes.Signal(started.ProcessId, Processes.Terminate);

        var run = started.Wait();
        run.Should(run.ExitCode != 0, "not be green").ShouldSay("the run was cancelled").ShouldLeaveNoProcess();
    }

    /// <summary>A CI service that cancels a job may send both, a few seconds apart.</summary>
    [SkippableFact]
    public void SIGTERM_during_the_teardown_after_Ctrl_C_is_not_green()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no signals to send.");
        Processes.HeedInterrupts();
        using var started = Sample.Named("NUnit4").Start(Hanging("NUnit4").Option("ParallelHookTimeout", "60").Properties("""
            <ParallelTeardown>cd "$(MSBuildStartupDirectory)"; echo begun > teardown; until [ -e gate ]; do sleep 0.1; done</ParallelTeardown>
            """));
        started.WaitForFile("child.pid");
        Processes.Signal(started.ProcessId, Processes.Interrupt);
        started.WaitForFile("teardown");

        Processes.Signal(started.ProcessId, Processes.Terminate);

        started.Open("gate");
        var run = started.Wait();
        run.Should(run.ExitCode != 0, "not be green").ShouldLeaveNoProcess();
    }

    [SkippableFact]
    public void A_cancelled_run_s_TRX_file_is_its_own_though_the_project_ran_again_meanwhile()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no signals to send.");
        Processes.HeedInterrupts();
        using var started = Start("NUnit4");
        started.WaitForRecord("Ordinary.Beta.Two");
        started.WaitForFile("child.pid");
        Sample.Named("NUnit4").Run(Scenario.Ordinary(2)).ShouldPass();

        Processes.Signal(started.ProcessId, Processes.Interrupt);

        var run = started.Wait().ShouldSay("the results so far are in ");
        Assert.Equal("NotExecuted", run.Trx.Results.Single(result => result.FullName == "Ordinary.Beta.Two").Outcome);
    }

    [SkippableFact]
    public void No_host_outlives_a_killed_coordinator()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The coordinator is found through /proc.");
        using var started = Start("Xunit3");
        var host = started.WaitForRecord("Ordinary.Beta.Two").ParentProcessId;
        started.WaitForFile("child.pid");

        Processes.Signal(Processes.ParentOf(host), Processes.Kill);

        started.Wait().ShouldFail().ShouldLeaveNoProcess();
    }

    private static StartedRun Start(string stack) => Sample.Named(stack).Start(Hanging(stack));

    /// <summary>Beta has a worker to itself, and hangs once the other worker is at its last class.</summary>
    private static Scenario Hanging(string stack) => Scenario.Ordinary(2).GroupBy("Runtime")
        .Log($"{stack}/Ordinary.Beta:100").Option("ParallelUnknownRuntime", "1")
        .Properties("""
            <ParallelTeardown>echo run >> "$(MSBuildStartupDirectory)/torn-down"</ParallelTeardown>
            <ParallelWorkerTeardown>echo $TEST_ENV_NUMBER >> "$(MSBuildStartupDirectory)/torn-down"</ParallelWorkerTeardown>
            """)
        .Script("Ordinary.Beta.Two=wait:far,child,hang", "Ordinary.*=open:far@worker:2");
}
