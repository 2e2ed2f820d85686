namespace ParallelTestSdk.PackageTests;

public class BootAheadTests
{
    [SkippableTheory]
    [InlineData("MSTest4")]
    [InlineData("MtpMSTest")]
    public void The_next_batch_runs_in_a_host_that_was_waiting(string stack)
    {
        using var started = Start(stack, "wait:booted");
        var waiting = WaitingHost(started);
        started.Open("booted");

        var run = started.Wait().ShouldPass();

        Assert.Equal(
            [waiting],
            run.Tests.Where(test => test.Class == "Ordinary.Beta").Select(test => test.ProcessId).Distinct()
        );
    }

    [SkippableFact]
    public void A_waiting_host_that_is_not_needed_ends_without_having_run_the_users_code()
    {
        using var started = Start("MSTest4", "wait:booted,fail");
        var waiting = WaitingHost(started);
        started.Open("booted");

        var run = started.Wait().ShouldFail().ShouldLeaveNoProcess(waiting);

        Assert.Contains(run.Records, record => record.Name == "module:init");
        Assert.DoesNotContain(run.Records, record => record.ProcessId == waiting);
    }

    /// <summary>One worker, which runs Alpha and then Beta, since Beta must run alone.</summary>
    private static StartedRun Start(string stack, string inAlpha)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "It finds the hosts in /proc.");
        return Sample
            .Named(stack)
            .Start(
                Scenario
                    .Workers(1)
                    .Filter("FullyQualifiedName~Ordinary.Alpha|FullyQualifiedName~Ordinary.Beta")
                    .Items("""<ParallelGroup Include="Last" Match="Ordinary.Beta" Alone="true" />""")
                    .Option("ParallelFailFast", "1")
                    .Script($"Ordinary.Alpha.Two={inAlpha}")
            );
    }

    private static int WaitingHost(StartedRun started)
    {
        var running = started.WaitForRecord("Ordinary.Alpha.Two").ProcessId;
        List<int> waiting = [];
        bool OneWaits()
        {
            waiting = [.. Processes.YoungerSiblingsOf(running)];
            return waiting.Count > 0;
        }

        Poll.Until(OneWaits, TimeSpan.FromMinutes(1));
        return Assert.Single(waiting);
    }
}
