using System.Globalization;
using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Tasks.Mtp;

/// <summary>
/// The runs of one <c>dotnet test</c> under MTP, kept in that process until it ends. It does what our logger does under
/// VSTest, because the .NET 10 SDK shows nothing that a passing test application prints.
/// </summary>
internal static class MtpInvocation
{
    /// <summary>MTP's exit code for a session that was aborted.</summary>
    private const int Aborted = 3;

    private static readonly Dictionary<string, MtpRun> Runs = [];
    private static PosixSignalRegistration[]? signals;
    private static string? sessionFolder;
    private static int interrupts;
    private static bool cancelled;

    public static string Id { get; } =
        string.Create(CultureInfo.InvariantCulture, $"{Environment.ProcessId}_{Guid.NewGuid()}");

    public static RunFolder Open(RunConfig config, RunOptions options)
    {
        sessionFolder = config.SessionFolder = PrivateFolder.Create($"pts-{config.RunId}");
        config.ParentProcessIds = [Environment.ProcessId];
        var folder = new RunFolder(
            Directory.CreateDirectory(Path.Combine(sessionFolder, $"run-{Path.GetRandomFileName()}")).FullName
        );
        lock (Runs)
        {
            if (signals is null)
            {
                AppDomain.CurrentDomain.ProcessExit += (_, _) => Close(signalled: false);
                Termination.ExitWith(Aborted);
                signals =
                [
                    PosixSignalRegistration.Create(PosixSignal.SIGINT, Signalled),
                    PosixSignalRegistration.Create(PosixSignal.SIGTERM, Signalled),
                ];
            }

            // On a terminal the SDK redraws its progress by moving the cursor, and would write over our lines.
            var live =
                Console.IsOutputRedirected
                || Environment.GetCommandLineArgs().Any(argument => argument is "--no-progress" or "--no-ansi");
            if (!live)
            {
                config.Properties["ParallelProgress"] = nameof(ProgressStyle.Off);
            }

            Runs[config.TargetPath] = new(config, options, folder, live);
        }

        return folder;
    }

    /// <summary>The signal ends this process when the handler returns, and with it the applications. A second one does not wait.</summary>
    private static void Signalled(PosixSignalContext signal)
    {
        if (Interlocked.Increment(ref interrupts) == 1)
        {
            Close(signalled: true);
        }
    }

    /// <summary>No host or teardown may outlive <c>dotnet test</c>, so a run that is still going is cancelled and awaited.</summary>
    private static void Close(bool signalled)
    {
        lock (Runs)
        {
            var runs = Runs.Values.ToList();
            cancelled |= runs.FindAll(run => run.Cancel()).Count > 0 || signalled;
            runs.ForEach(run => run.Close(cancelled));
            Runs.Clear();
            PrivateFolder.Remove(sessionFolder!);
            Environment.ExitCode = cancelled && Environment.ExitCode == 0 ? Aborted : Environment.ExitCode;
        }
    }
}
