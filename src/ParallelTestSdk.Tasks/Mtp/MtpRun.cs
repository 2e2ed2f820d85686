using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Progress;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.SingleHost;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk.Tasks.Mtp;

/// <summary>
/// Follows one project's run in the process of <c>dotnet test</c>: prints its lines, records its times, saves it.
/// </summary>
internal sealed class MtpRun
{
    private static readonly TimeSpan PrintInterval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan MaxWaitForReports = TimeSpan.FromSeconds(30);

    private readonly object printing = new();
    private readonly RunConfig config;
    private readonly RunOptions options;
    private readonly RunFolder folder;
    private readonly RunLines lines;
    private readonly MtpRunRecord record;
    private Profile? measured;
    private SuiteRead? suite;
    private volatile bool closed;

    /// <param name="printsLive">Print lines as they come, and not all at the end.</param>
    public MtpRun(RunConfig config, RunOptions options, RunFolder folder, bool printsLive)
    {
        this.config = config;
        this.options = options;
        this.folder = folder;
        lines = new RunLines(folder, new ProjectLabel(config));
        record = new MtpRunRecord(config, folder, lines.AddClosing);
        if (Environment.GetCommandLineArgs().Contains("--diagnostic"))
        {
            DiagnosticLog.Open(EarlyLog);
        }

        if (printsLive)
        {
            new Thread(PrintUntilClosed) { IsBackground = true, Name = "ParallelTestSdk lines" }.Start();
        }
    }

    public bool IsApplicationRunning => ExclusiveFile.IsHeld(folder.Attached);

    /// <summary>Known after <see cref="Close"/>.</summary>
    public bool ApplicationPassed => record.ApplicationPassed;

    /// <summary>Known after <see cref="Close"/>.</summary>
    public string ClosingText => lines.ClosingText();

    /// <summary>Holds the diagnostic log until the application has said in which folder it belongs.</summary>
    private string EarlyLog => Path.Combine(folder.Root, "task.log");

    public void Cancel() => folder.RequestCancel();

    public void Overrule(string why) => LastRun.Overrule(config, folder, why);

    public void Close(bool cancelled)
    {
        if (RunWaiting.IsCoordinatorRunning(folder))
        {
            // An application whose file locks are disabled does not show as running, so nobody may have asked yet.
            if (cancelled)
            {
                Cancel();
            }

            RunWaiting.WaitForCoordinator(folder, options);

            // The application writes its reports after the coordinator's teardowns.
            RunWaiting.WaitUntil(() => !IsApplicationRunning, MaxWaitForReports);
        }

        closed = true;
        PrintNewLines();
        MoveLog();
        if (File.Exists(folder.Measured))
        {
            measured = TimingRecorder.Record(config, () => Profile.Read(folder.Measured), lines.AddClosing);
        }
        else if (File.Exists(folder.SingleHostJournal) && !cancelled)
        {
            FinishSingleHost();
        }
        else if (!File.Exists(folder.Attached) && !cancelled)
        {
            ReportMissingHook();
        }

        record.Save(cancelled);
    }

    public void LeaveWallTime(double from, double to, bool cancelled) =>
        SessionTimes.Leave(
            config,
            from,
            to,
            measured,
            passed: !cancelled && Environment.ExitCode == MtpExitCodes.Passed
        );

    /// <summary>Call it once every run has left its own.</summary>
    public void RecordWallTime() => SessionTimes.Record(config);

    private void Say(string line) => lines.AddClosing(Words.Prefix + Words.Safe(line, 2000));

    private static SingleHostEnd EndOf(HostJournal journal)
    {
        if (journal.Closed is null)
        {
            return SingleHostEnd.Died;
        }

        var ranAll = Environment.ExitCode is MtpExitCodes.Passed or MtpExitCodes.TestsFailed && !journal.Running.Any();
        return ranAll ? SingleHostEnd.Completed : SingleHostEnd.StoppedEarly;
    }

    private void PrintUntilClosed()
    {
        while (!closed)
        {
            PrintNewLines();
            Thread.Sleep(PrintInterval);
        }
    }

    private void PrintNewLines()
    {
        lock (printing)
        {
            try
            {
                Console.Write(string.Concat(lines.ReadNew().Select(line => line + Environment.NewLine)));
            }
            catch (Exception error)
            {
                // The run's folder has been removed. On the printing thread, an exception would end `dotnet test`.
                DiagnosticLog.Swallowed(error);
            }
        }
    }

    private void MoveLog()
    {
        try
        {
            if (
                File.Exists(EarlyLog)
                && File.Exists(folder.Request)
                && MtpDiagnostics.FolderOf(MtpRequest.Read(folder.Request)) is { } logFolder
            )
            {
                var path = DiagnosticFiles.OfTaskInFolder(Directory.CreateDirectory(logFolder).FullName);
                File.Move(EarlyLog, path, overwrite: true);
                DiagnosticLog.Open(path);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A log that cannot be written must not change the run.
            DiagnosticLog.Swallowed(error);
        }
    }

    private void ReportMissingHook()
    {
        // With any other exit code, the application may have failed before it came to its hooks.
        if (Environment.ExitCode is not (MtpExitCodes.Passed or MtpExitCodes.TestsFailed or MtpExitCodes.NoTests))
        {
            return;
        }

        var why =
            $"{config.AssemblyName} has a Main of its own that does not call "
            + "builder.AddSelfRegisteredExtensions(args), or turns GenerateSelfRegisteredExtensions off";
        if (options.OptionThatForbidsPlainRun is { } option)
        {
            Say($"error {UserErrorException.CannotRunPlainly(option, why).MessageWithCode}");
            Environment.ExitCode = MtpExitCodes.Error;
        }
        else
        {
            Say($"ran plainly: {why}");
        }
    }

    /// <summary>Fails a run in the application's own process if that died, and then records its times.</summary>
    private void FinishSingleHost()
    {
        var journal = record.ReadJournal();
        if (journal.Opened is null)
        {
            // A journal that could not be written or read shows no death, so the platform's verdict stands.
            return;
        }

        record.Journal = journal;
        var end = EndOf(journal);
        if (end == SingleHostEnd.Died)
        {
            if (Environment.ExitCode == MtpExitCodes.Passed)
            {
                Environment.ExitCode = MtpExitCodes.Error;
            }

            var unfinished = journal.Running.Select(span => span.Test.FullName).ToList();
            Say(SingleHostMeasurements.DescribeDeath(journal, unfinished));
        }

        record.Measuring = Task.Run(() =>
        {
            measured = TimingRecorder.Record(config, () => MeasureSingleHost(journal, end), lines.AddClosing);
            return suite;
        });
    }

    private Profile MeasureSingleHost(HostJournal journal, SingleHostEnd end)
    {
        var request = MtpRequest.Read(folder.Request);
        var settings = request.ReadSettings(Environment.GetEnvironmentVariable);
        var measurements = new SingleHostMeasurements(
            config,
            path => request.Setting(settings, path),
            request.IsFiltered(settings)
        );
        suite = measurements.Suite;
        var results = journal
            .Tests.Where(span => span.End is not null)
            .Select(span => new TestResult(span.Test, span.Outcome, span.End!.Value - span.Start))
            .ToList();
        return measurements.Measure(journal, results, end, request.Filter);
    }
}
