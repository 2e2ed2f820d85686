using System.Globalization;
using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Tasks.Mtp;

/// <summary>
/// The runs of one <c>dotnet test</c> under MTP, kept in that process until it ends. It does what our logger does under
/// VSTest, because the .NET 10 SDK shows nothing that a passing test application prints.
/// </summary>
internal static class MtpInvocation
{
    private static readonly Dictionary<string, MtpRun> Runs = [];
    private static PosixSignalRegistration[]? signals;
    private static string? sessionFolder;

    /// <summary>The SDK starts the applications once every project is prepared.</summary>
    private static double lastPreparedAt;
    private static int signalCount;
    private static bool cancelled;

    public static string Id { get; } =
        string.Create(CultureInfo.InvariantCulture, $"{Environment.ProcessId}_{Guid.NewGuid()}");

    public static RunFolder AddRun(RunConfig config, RunOptions options)
    {
        sessionFolder = SessionFolder.Create(config.RunId);
        config.SessionFolder = sessionFolder;
        config.ParentProcessIds = [Environment.ProcessId];
        var folder = SessionFolder.AddRun(sessionFolder);
        lock (Runs)
        {
            signals ??= CatchEndOfProcess();
            var printsLive = CanPrintLive();
            if (!printsLive)
            {
                config.Properties["ParallelProgress"] = nameof(ProgressStyle.Off);
            }

            lastPreparedAt = JournalClock.Now;
            Runs[config.TargetPath] = new MtpRun(config, options, folder, printsLive);
        }

        return folder;
    }

    /// <summary>
    /// On a terminal the SDK redraws its progress by moving the cursor, and would overwrite our lines.
    /// </summary>
    private static bool CanPrintLive() =>
        Console.IsOutputRedirected
        || Environment.GetCommandLineArgs().Any(argument => argument is "--no-progress" or "--no-ansi");

    private static PosixSignalRegistration[] CatchEndOfProcess()
    {
        AppDomain.CurrentDomain.ProcessExit += (_, _) => CloseRuns(signalled: false);
        Termination.ExitWith(MtpExitCodes.Aborted);
        return
        [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal),
        ];
    }

    /// <summary>When this returns, the signal ends the process and its applications. A second does not wait.</summary>
    private static void OnSignal(PosixSignalContext signal)
    {
        if (Interlocked.Increment(ref signalCount) == 1)
        {
            CloseRuns(signalled: true);
        }
    }

    /// <summary>
    /// The SDK has rules of its own, such as <c>--minimum-expected-tests</c> for all projects together. A failed test
    /// is left out, since that is then one of a project that we do not follow.
    /// </summary>
    private static void OverruleIfOnlyTheCommandFailed()
    {
        var code = Environment.ExitCode;
        if (code is MtpExitCodes.Passed or MtpExitCodes.TestsFailed || !Runs.Values.All(run => run.ApplicationPassed))
        {
            return;
        }

        foreach (var run in Runs.Values)
        {
            run.Overrule(string.Create(CultureInfo.InvariantCulture, $"`dotnet test` exited with code {code}"));
        }
    }

    /// <summary>Those of the runs that failed come last, where they stay on the screen.</summary>
    private static void PrintClosingLines()
    {
        var runs = Runs
            .Values.OrderBy(run => !run.ApplicationPassed)
            .ThenBy(run => run.ClosingText, StringComparer.Ordinal);
        try
        {
            Console.Write(string.Concat(runs.Select(run => run.ClosingText)));
        }
        catch (IOException error)
        {
            // The terminal has gone. While the process exits, an exception would change its exit code.
            DiagnosticLog.Swallowed(error);
        }
    }

    /// <summary>
    /// Cancels and waits for the runs that are still going, since none may outlive <c>dotnet test</c>.
    /// </summary>
    private static void CloseRuns(bool signalled)
    {
        lock (Runs)
        {
            cancelled |= signalled;
            foreach (var run in Runs.Values)
            {
                if (run.IsApplicationRunning)
                {
                    run.Cancel();
                    cancelled = true;
                }
            }

            var endedAt = JournalClock.Now;
            foreach (var run in Runs.Values)
            {
                run.Close(cancelled);
                run.LeaveWallTime(lastPreparedAt, endedAt, cancelled);
            }

            foreach (var run in Runs.Values)
            {
                run.RecordWallTime();
            }

            PrintClosingLines();
            OverruleIfOnlyTheCommandFailed();
            Runs.Clear();

            // The log may still be in the session's folder, which a later entry would make again.
            DiagnosticLog.Close();
            PrivateFolder.Remove(sessionFolder!);
            if (cancelled && Environment.ExitCode == MtpExitCodes.Passed)
            {
                Environment.ExitCode = MtpExitCodes.Aborted;
            }
        }
    }
}
