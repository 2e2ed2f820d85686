using Microsoft.Extensions.Logging;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Html;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Progress;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Runner.Running;

/// <summary>The reports that follow a run's events, in the order in which they print.</summary>
internal static class RunReports
{
    /// <param name="setting">Reads the platform's run settings.</param>
    /// <param name="print">Takes a line for the user's console.</param>
    /// <param name="recording">What saves the run; null for a dry run.</param>
    public static List<Action<RunEvent>> For(
        RunConfig config,
        RunOptions options,
        RunFolder folder,
        Func<string, string?> setting,
        Action<string> print,
        ILogger log,
        out Recording? recording
    )
    {
        var identity = RunIdentity.Of(config, options, TimeProvider.System);
        var rerun = new RerunCommand(
            identity,
            config.StartupFolder,
            config.HasManyFrameworks,
            OperatingSystem.IsWindows()
        );
        var results =
            options.Reports.Events || options.Shard is not null ? RunFiles.ResultsFolder(config, setting) : null;
        recording = options.DryRun ? null : new(config, identity, folder, results);
        return
        [
            .. recording is null ? [] : OfTests(config, options, recording, folder, print),
            new ConsoleReport(print, options.WorkerOffset, rerun).On,
            log.Record,
        ];
    }

    private static IEnumerable<Action<RunEvent>> OfTests(
        RunConfig config,
        RunOptions options,
        Recording recording,
        RunFolder folder,
        Action<string> print
    )
    {
        yield return recording.On;
        if (
            ConsoleStyle.For(config, options, drawn: File.Exists(folder.Drawn)) is
            { Progress: not ProgressStyle.Off } style
        )
        {
            yield return new ProgressReport(print, style).On;
        }

        if (options.Reports.GitHub)
        {
            yield return AtEnd(() =>
                GitHubReport.Publish(new([recording.Run], []), Environment.GetEnvironmentVariable, print)
            );
        }

        if (options.Reports.Html is { } path)
        {
            yield return AtEnd(() =>
            {
                SessionReport.Write(path, recording, config.SessionFolder);
                print($"{Words.Prefix}the report is in {Words.Safe(path, 2000)}");
            });
        }

        if (Scenarios.MayBeIn(config.TargetPath))
        {
            yield return new ScenarioReport(print, new(() => Scenarios.Read(config.TargetPath))).On;
        }
    }

    private static Action<RunEvent> AtEnd(Action report) =>
        happened => (happened is RunFinished ? report : null)?.Invoke();
}
