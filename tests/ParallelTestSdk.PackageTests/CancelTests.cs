namespace ParallelTestSdk.PackageTests;

public class CancelTests
{
    public static IEnumerable<object[]> Signals() =>
        Compact.Rows(
            new TheoryData<string, int>
            {
                { "Xunit3", Processes.Interrupt },
                { "NUnit4", Processes.Terminate },
                { "MSTest4", Processes.Kill },
                { "MtpXunit", Processes.Interrupt },
                { "MtpNUnit", Processes.Terminate },
            },
            "Xunit3",
            "MtpXunit"
        );

    [SkippableTheory]
    [MemberData(nameof(Signals))]
    [Trait(Compact.Category, Compact.Set)]
    public void A_cancelled_run_keeps_its_results_tears_down_and_leaves_no_process(string stack, int signal)
    {
        Skip.If(OperatingSystem.IsWindows() && signal == Processes.Terminate, "Windows has no SIGTERM.");
        CancelAndCheck(stack, Hanging(stack), signal);
    }

    [Fact]
    [Trait(Compact.Category, Compact.Set)]
    public void A_killed_coordinator_fails_the_run_also_outside_the_process_tree()
    {
        using var started = Sample.Named("MSTest4").Start(Hanging("MSTest4").With("--tl:on"));
        var coordinator = started.WaitForRecord("Ordinary.Beta.Two").ParentProcessId;
        started.WaitForFile("child.pid");

        Processes.Signal(coordinator, Processes.Kill);

        started.Wait().ShouldFail().ShouldLeaveNoProcess();
    }

    [SkippableFact]
    public void For_a_hang_dump_the_hosts_stay_in_the_process_tree()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The tree is read from /proc.");
        using var started = Sample
            .Named("MSTest4")
            .Start(
                Scenario.Ordinary(2).Script("Ordinary.Beta.Two=wait:seen").With("--tl:on", "--blame-hang-timeout", "3m")
            );
        var ancestor = started.WaitForRecord("Ordinary.Beta.Two").ProcessId;
        while (ancestor > 1 && ancestor != started.ProcessId)
        {
            ancestor = Processes.ParentOf(ancestor);
        }

        started.Open("seen");

        started.Wait().ShouldPass().Should(ancestor == started.ProcessId, "keep its hosts below it");
    }

    [SkippableTheory]
    [InlineData("NUnit4")]
    [InlineData("MtpNUnit")]
    public void SIGTERM_never_reaches_the_SDK_s_handler_that_exits_with_0(string stack)
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no SIGTERM.");
        using var started = Sample
            .Named(stack)
            .Start(
                Hanging(stack)
                    .Variable("DOTNET_STARTUP_HOOKS", Sample.Named("Hook").Assembly)
                    .Variable("HOOK_EXITS_ON_SIGTERM", "1")
            );
        started.WaitForFile("child.pid");

        Processes.Signal(started.ProcessId, Processes.Terminate);

        var run = started.Wait();
        run.Should(run.ExitCode != 0, "not be green").ShouldSay("the run was cancelled").ShouldLeaveNoProcess();
    }

    /// <summary>A CI service that cancels a job may send both, a few seconds apart.</summary>
    [SkippableFact]
    public void SIGTERM_during_the_teardown_after_Ctrl_C_is_not_green()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no SIGTERM.");
        Processes.EnableInterrupts();
        const string Teardown =
            "cd \"$(MSBuildStartupDirectory)\"; echo begun > teardown; until [ -e gate ]; do sleep 0.1; done";
        var scenario = Hanging("NUnit4")
            .Option("ParallelHookTimeout", "60")
            .Properties($"<ParallelTeardown>{Teardown}</ParallelTeardown>");
        using var started = Sample.Named("NUnit4").Start(scenario);
        started.WaitForFile("child.pid");
        Processes.Signal(started.ProcessId, Processes.Interrupt);
        started.WaitForFile("teardown");

        Processes.Signal(started.ProcessId, Processes.Terminate);

        started.Open("gate");
        var run = started.Wait();
        run.Should(run.ExitCode != 0, "not be green").ShouldLeaveNoProcess();
    }

    [Fact]
    public void A_cancelled_run_s_TRX_file_is_its_own_though_the_project_ran_again_meanwhile()
    {
        Processes.EnableInterrupts();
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

    private static void CancelAndCheck(string stack, Scenario scenario, int signal)
    {
        Processes.EnableInterrupts();
        using var started = Sample.Named(stack).Start(scenario.Option("ParallelEvents", "true"));
        started.WaitForRecord("Ordinary.Beta.Two");
        started.WaitForFile("child.pid");
        started.WaitForSavedPass();

        Processes.Signal(started.ProcessId, signal);

        var run = started.Wait();
        run.Should(run.ExitCode != 0, "not be green")
            .ShouldSay("the run was cancelled")
            .ShouldSay("did not run: ")
            .ShouldLeaveNoProcess();
        Assert.Equal(
            ["1", "2", "run"],
            Directory
                .GetFiles(run.Folder, "torn-down-*")
                .SelectMany(File.ReadAllLines)
                .Select(line => line.Trim())
                .Order()
        );
        Assert.Contains(run.Trx.Results, result => result.Outcome == "Passed");
        if (OperatingSystem.IsWindows() && Mtp.Is(stack))
        {
            // A console's Ctrl+C also reaches MTP, which takes no result after that.
            Assert.DoesNotContain(run.Trx.Results, result =>
                result is { FullName: "Ordinary.Beta.Two", Outcome: "Passed" }
            );
            return;
        }

        Assert.Equal(Stacks.OrdinaryTests, run.Trx.Results.Select(result => result.FullName).Order());
        Assert.Equal("NotExecuted", run.Trx.Results.Single(result => result.FullName == "Ordinary.Beta.Two").Outcome);
    }

    private static StartedRun Start(string stack) => Sample.Named(stack).Start(Hanging(stack));

    /// <summary>Beta has a worker to itself, and hangs once the other worker has started a test.</summary>
    private static Scenario Hanging(string stack) =>
        Scenario
            .Ordinary(2)
            .GroupBy("Runtime")
            .Log($"{stack}/Ordinary.Beta:100")
            .Option("ParallelUnknownRuntime", "1")
            .Properties(
                """
                <TornDown>$(MSBuildStartupDirectory)/torn-down</TornDown>
                <ParallelTeardown>echo run >> "$(TornDown)-run"</ParallelTeardown>
                <Worker>$(ParallelWorkerNumber)</Worker>
                <ParallelWorkerTeardown>echo $(Worker) >> "$(TornDown)-$(Worker)"</ParallelWorkerTeardown>
                """
            )
            .Script("Ordinary.Beta.Two=wait:started,child,hang", "Ordinary.*=open:started@worker:2");

    /// <summary>
    /// Runs alone: under Wine, killing a process tree throws in .NET if any process on the machine is just starting.
    /// </summary>
    [Collection(nameof(UnderTheTerminalLogger))]
    [CollectionDefinition(nameof(UnderTheTerminalLogger), DisableParallelization = true)]
    public class UnderTheTerminalLogger
    {
        [Fact]
        [Trait(Compact.Category, Compact.Set)]
        public void The_same_holds_though_MSBuild_kills_the_process_tree() =>
            CancelAndCheck("NUnit4", Hanging("NUnit4").With("--tl:on"), Processes.Interrupt);
    }
}
