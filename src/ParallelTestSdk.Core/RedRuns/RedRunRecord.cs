using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.RedRuns;

/// <summary>Keeps a project's history and its last sharded failure up to date. Neither may affect the run.</summary>
/// <param name="setting">Reads the platform's run settings.</param>
internal sealed class RedRunRecord(RunConfig config, Func<string, string?> setting)
{
    /// <summary>In the package's docs folder.</summary>
    public const string GuideFile = "my-suite-went-red.md";

    private readonly RedRunFiles files = RedRunFiles.Beside(config.LastRunPath);
    private bool isNewFailure;

    /// <summary>Adds a run to the history.</summary>
    /// <returns>What to tell the user, or null.</returns>
    public Advised? Add(RunOutcomes run)
    {
        Advised? advised = null;
        if (run.TestCount > 0)
        {
            Try(() =>
            {
                var history = RunHistoryFile.Read(files.History);
                var failureBefore = history.Failure;
                advised = new RedRunJudge(history, BuildStamp.Of(config.TargetPath), NewAdvice()).Judge(run);
                isNewFailure = history.Failure is not null && !ReferenceEquals(history.Failure, failureBefore);
                RunHistoryFile.Write(files.History, history);
                if (history.Failure is null && failureBefore is not null)
                {
                    files.CloseFailure();
                }
            });
        }

        return advised;
    }

    /// <summary>Adds a plain run of the whole suite, of which only the verdict is known.</summary>
    public void AddPlainPass() =>
        Try(() =>
        {
            var history = RunHistoryFile.Read(files.History);
            history.AddOneHostRun(new RunOutcomes(), BuildStamp.Of(config.TargetPath));
            RunHistoryFile.Write(files.History, history);
        });

    /// <summary>Call it once the run that was added has been saved whole.</summary>
    public void KeepIfFailed()
    {
        if (isNewFailure)
        {
            Try(() => files.KeepFailure(config.RunId));
        }
    }

    /// <summary>Such as a folder that cannot be written, of which the runtime log warns.</summary>
    private static void Try(Action work)
    {
        try
        {
            work();
        }
        catch (Exception error)
        {
            DiagnosticLog.Swallowed(error);
        }
    }

    private RedRunAdvice NewAdvice()
    {
        var guide = Path.GetFullPath(Path.Combine(config.ToolsFolder, "..", "..", "docs", GuideFile));
        return new RedRunAdvice(Words.Safe(DiagnoseCommand(), int.MaxValue), Words.Safe(guide, int.MaxValue), () =>
            SerialSwitch.Find(config.TargetPath, setting)
        );
    }

    /// <summary>By itself, the tool finds the projects in and below the current folder.</summary>
    private string DiagnoseCommand()
    {
        const string Command = "parallel-tests diagnose";
        if (config.StartupFolder.Length == 0 || config.ProjectPath.Length == 0)
        {
            return Command;
        }

        var relative = Path.GetRelativePath(config.StartupFolder, config.ProjectPath);
        var isBelow = !Path.IsPathRooted(relative) && !relative.StartsWith("..", StringComparison.Ordinal);
        return isBelow
            ? Command
            : $"{Command} --project {ShellWord.Quote(config.ProjectPath, OperatingSystem.IsWindows())}";
    }
}
