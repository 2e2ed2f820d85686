using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Html;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Progress;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Runner.Running;

/// <summary>The reports that follow a run's events, in the order in which they print.</summary>
internal sealed class RunReports
{
    private readonly RunConfig config;
    private readonly RunOptions options;
    private readonly Action<string> print;

    /// <param name="setting">Reads the platform's run settings.</param>
    /// <param name="print">Takes a line for the user's console.</param>
    public RunReports(
        RunConfig config,
        RunOptions options,
        RunFolder folder,
        Func<string, string?> setting,
        Action<string> print
    )
    {
        this.config = config;
        this.options = options;
        this.print = print;

        var identity = RunIdentity.Of(config, options, TimeProvider.System);
        var savesResults = options.Reports.Events || options.Shard is not null;
        var resultsFolder = savesResults ? RunFiles.ResultsFolder(config, setting) : null;
        if (!options.DryRun)
        {
            Recorder = new RunRecorder(config, identity, folder, resultsFolder);
            AddLiveReports(Recorder, folder);
        }

        Listeners.Add(MarkClosingLines);
        if (Recorder is not null)
        {
            AddClosingReports(Recorder);
        }

        var rerun = new RerunCommand(
            identity,
            config.StartupFolder,
            config.HasManyFrameworks,
            OperatingSystem.IsWindows()
        );
        Listeners.Add(new ConsoleReport(print, options.WorkerOffset, rerun).On);
        if (DiagnosticLog.IsOn)
        {
            Listeners.Add(RunDiagnostics.On);
        }
    }

    public List<Action<RunEvent>> Listeners { get; } = [];

    /// <summary>Saves the run. Null for a dry run.</summary>
    public RunRecorder? Recorder { get; }

    private void AddLiveReports(RunRecorder recording, RunFolder folder)
    {
        Listeners.Add(happened => Save(recording, happened));

        var style = ConsoleStyle.For(config, options, File.Exists(folder.Drawn));
        if (style.Progress != ProgressStyle.Off)
        {
            Listeners.Add(new ProgressReport(print, style).On);
        }

        if (options.Reports.GitHub)
        {
            AddAtEnd(() =>
                GitHubReport.Publish(new RunTotals([recording.Run], []), Environment.GetEnvironmentVariable, print)
            );
        }
    }

    /// <summary>A dry run ends with its plan.</summary>
    private void MarkClosingLines(RunEvent happened)
    {
        if (happened is RunFinished or RunPlanned { DryRun: true })
        {
            print(RunLines.StartOfClosing);
        }
    }

    private void AddClosingReports(RunRecorder recording)
    {
        if (options.Reports.Html is { } path)
        {
            AddAtEnd(() => WriteHtml(path, recording));
        }

        if (Scenarios.MayBeIn(config.TargetPath))
        {
            Listeners.Add(new ScenarioReport(print, new(() => Scenarios.Read(config.TargetPath))).On);
        }
    }

    /// <summary>The event stream makes a warning of the exception, which must say what the loss means.</summary>
    private void Save(RunRecorder recording, RunEvent happened)
    {
        try
        {
            recording.On(happened);
        }
        catch (Exception error) when (options.Shard is not null)
        {
            throw new IOException(
                $"this shard's results were not saved, so `parallel-tests merge` will fail: {error.Message}",
                error
            );
        }
    }

    private void WriteHtml(string path, RunRecorder recording)
    {
        SessionReport.Write(path, recording, config.SessionFolder);
        print($"{Words.Prefix}the report is in {Words.Safe(path, 2000)}");
    }

    private void AddAtEnd(Action report) =>
        Listeners.Add(happened =>
        {
            if (happened is RunFinished)
            {
                report();
            }
        });
}
