using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.SingleHost;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Tasks.Mtp;

/// <summary>
/// Makes a project's last saved run agree with its application's exit code, and writes it if no coordinator has. The
/// exit code of <c>dotnet test</c> would not do, since it is that of all projects together.
/// </summary>
internal sealed class MtpRunRecord
{
    private readonly RunConfig config;
    private readonly RunFolder folder;
    private readonly Action<string> print;
    private readonly IdentifyTest identify;
    private readonly JournalReader journal;
    private readonly ReadAhead readAhead;
    private MtpOwnResults? results;

    public MtpRunRecord(RunConfig config, RunFolder folder, Action<string> print)
    {
        this.config = config;
        this.folder = folder;
        this.print = print;
        var classNames = ClassNames.Of(config.TargetPath);
        identify = MtpNames.InJournal(classNames.Identify, classNames);
        journal = new JournalReader(folder.SingleHostJournal, identify);
        readAhead = new ReadAhead(ReadNew, TimeProvider.System);
    }

    /// <summary>Empty unless the application ran as the one worker.</summary>
    public HostJournal Journal { get; set; } = new();

    /// <inheritdoc cref="OwnHostRun.Measuring"/>
    public Task<SuiteRead?> Measuring { get; set; } = Task.FromResult<SuiteRead?>(null);

    /// <summary>Known after <see cref="Save"/>.</summary>
    public bool ApplicationPassed { get; private set; }

    /// <summary>Call it when the application has ended.</summary>
    public HostJournal ReadJournal()
    {
        readAhead.Stop();
        return journal.Read();
    }

    /// <summary>Returns when <see cref="Measuring"/> has ended too.</summary>
    public void Save(bool cancelled)
    {
        readAhead.Stop();
        try
        {
            if (File.Exists(folder.Request))
            {
                SaveSeen(MtpRequest.Read(folder.Request), cancelled);
            }
            else if (!cancelled)
            {
                const string Why = "the application did not start, or ParallelTestSdk could not join it";
                OwnHostRun.SaveUnseen(config, Why, print);
            }
        }
        catch (Exception error)
        {
            // The last run stays unfinished. While the process exits, an exception would change its exit code.
            DiagnosticLog.Swallowed(error);
        }

        Measuring.Wait();
    }

    private void ReadNew()
    {
        journal.Read();

        // The application writes its request before its first result.
        if (File.Exists(folder.OwnResults))
        {
            results ??= new MtpOwnResults(folder.OwnResults, MtpRequest.Read(folder.Request).Framework, identify);
            results.ReadNew();
        }
    }

    private void SaveSeen(MtpRequest request, bool cancelled)
    {
        var own = results ?? new MtpOwnResults(folder.OwnResults, request.Framework, identify);
        own.ReadRest();
        var code = own.ExitCode;
        if (code == MtpExitCodes.NoTests && Environment.ExitCode == MtpExitCodes.Passed)
        {
            // The SDK has the last word on a project without tests.
            code = MtpExitCodes.Passed;
        }

        ApplicationPassed = code == MtpExitCodes.Passed;
        config.Filter = request.Filter;
        var copy = ResultsCopy.IfAsked(config, folder, request.ResultsFolder);
        var wasSaved = Judge(own, code, cancelled).Save(config, print, copy);
        var commandPassed = !cancelled && Environment.ExitCode == MtpExitCodes.Passed;
        if (!wasSaved && MtpVerdict.WhyFailed(code, commandPassed) is { } why)
        {
            LastRun.Overrule(config, folder, why);
        }
    }

    private OwnHostRun Judge(MtpOwnResults own, int? exitCode, bool cancelled)
    {
        var worker = SingleHostNumber.Read(folder);
        var run = new OwnHostRun(worker is null ? "the tests cannot be sharded" : OwnHostRun.OneHostIsEnough)
        {
            Results = own.Results,
            Worker = worker ?? 1,
            Journal = Journal,
            Measuring = Measuring,
        };
        if (cancelled)
        {
            run.End = SingleHostEnd.Cancelled;
        }
        else if (exitCode is not { } code)
        {
            run.End = SingleHostEnd.Died;
            run.Faults.Add(MtpVerdict.Died);
        }
        else if (code != MtpExitCodes.Passed && !IsExplainedByFailure(code, own))
        {
            run.End = SingleHostEnd.StoppedEarly;
            run.Faults.Add(MtpVerdict.DescribeExit(code));
        }

        return run;
    }

    private static bool IsExplainedByFailure(int code, MtpOwnResults own) =>
        code == MtpExitCodes.TestsFailed && own.Results.Exists(entry => entry.Result.Outcome == Outcome.Failed);
}
