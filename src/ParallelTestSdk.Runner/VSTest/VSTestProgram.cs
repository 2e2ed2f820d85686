using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Progress;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Watching;
using ParallelTestSdk.Runner.Impact;
using ParallelTestSdk.Runner.Running;
using ParallelTestSdk.Runner.Watching;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>The coordinator's process under VSTest, where the startup hook runs it in place of VSTest's host.</summary>
internal static class VSTestProgram
{
    private static readonly TimeSpan MaxWaitForConsole = TimeSpan.FromMinutes(10);

    /// <param name="commandLine">That of VSTest's host: its program, its assembly and its arguments.</param>
    public static void Run(RunFolder folder, RunConfig config, string[] commandLine, OwnFaults faults)
    {
        var command = new HostCommand(config, commandLine[0], commandLine[1], commandLine[2..]);
        if (command.DiagnosticsPath is { } hostLog)
        {
            RunDiagnostics.Open(DiagnosticFiles.BesideHostLog(hostLog), config);
        }

        using var platform = new VSTestPlatform(config, folder, command);
        using var console = new RunConsole(folder, fallback: Console.Error);
        using var cancellation = new Cancellation(config, folder);
        var consoleWatch = cancellation.CancelAfter(platform.WaitForConsole, "vstest.console ended the session");
        var summary = new CancelSummary();
        RunReports? reports = null;
        try
        {
            var options = RunInputs.ReadOptions(config, Environment.ProcessorCount, Environment.GetEnvironmentVariable);
            using var impact = options.Impact is null
                ? null
                : new ImpactRun(config, options, platform, command.Folder, () => platform.MeasuresCoverage);
            var round = WatchRound.Of(config);
            using var parked =
                round is null || impact is null
                    ? null
                    : new WarmUp(config, options, folder, round).Run(platform, impact);

            // The reports and the run's clock begin only after this wait.
            if (round is null || round.WaitForRelease(cancellation.Token))
            {
                reports = new RunReports(config, options, folder, platform.Setting, console.WriteLine);
                using var coordinator = new Coordinator(
                    config,
                    options,
                    folder,
                    platform,
                    [.. reports.Listeners, summary.On],
                    faults,
                    impact,
                    parked
                );
                coordinator.Run(cancellation.Token);
            }
            else
            {
                // If a signal has ended the wait, the watch must not take an empty run for a pass.
                platform.On(RunFailed.BeforeAnyTest(DispatchLoop.Cancelled));
            }
        }
        catch (Exception error)
        {
            faults.Add("the run", error);
        }

        faults.ReportTo(platform.On);
        if (platform.ConsoleHasGone)
        {
            // The loggers went with vstest.console, so this does what they would have done.
            var resultsFolder = platform.Setting("RunConfiguration/ResultsDirectory");
            TextFile.Delete(folder.Config);
            var lines = (summary.Text + WriteTrx(config, reports?.Recorder, resultsFolder)).Split('\n');
            TextFile.Write(folder.CancelSummary, string.Join('\n', lines.Select(new ProjectLabel(config).AddTo)));
        }

        platform.Complete();

        // vstest.console takes a host that exits before it is told to for one that crashed.
        consoleWatch.Join(MaxWaitForConsole);
    }

    /// <returns>A line that says where the file is or why it is missing, or nothing.</returns>
    private static string WriteTrx(RunConfig config, RunRecorder? recording, string? resultsFolder)
    {
        try
        {
            return CancelledRunTrx.WriteTrx(config, recording, resultsFolder);
        }
        catch (Exception error)
        {
            DiagnosticLog.Swallowed(error);
            var warning = Words.Warning(WarningCode.ReportStopped, $"the TRX file was not written: {error.Message}");
            return Words.Paragraph(warning) + "\n";
        }
    }
}
