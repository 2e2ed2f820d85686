using System.Globalization;
using System.Runtime.InteropServices;

namespace ParallelTestSdk.Tasks;

/// <summary>
/// The runs of one <c>dotnet test</c> under MTP, kept in that process until it ends. It does what our logger does under
/// VSTest, because the .NET 10 SDK shows nothing that a passing test application prints.
/// </summary>
internal static class MtpInvocation
{
    /// <summary>How long a signal waits for the coordinators' teardowns, and then for the applications' reports.</summary>
    private static readonly TimeSpan TeardownLimit = TimeSpan.FromMinutes(2), ReportLimit = TimeSpan.FromSeconds(5);

    private static readonly Dictionary<string, MtpRun> Runs = [];
    private static PosixSignalRegistration[]? signals;
    private static string? sessionFolder;
    private static int signalled;

    public static string Id { get; } = string.Create(CultureInfo.InvariantCulture, $"{Environment.ProcessId}_{Guid.NewGuid()}");

    public static RunFolder Open(RunConfig config, RunOptions options)
    {
        sessionFolder = config["SessionFolder"] = PrivateFolder.Create($"pts-{config.RunId}");
        config["Parents"] = Environment.ProcessId.ToString(CultureInfo.InvariantCulture);
        var folder = new RunFolder(Directory.CreateDirectory(Path.Combine(sessionFolder, $"run-{Path.GetRandomFileName()}")).FullName);
        lock (Runs)
        {
            if (signals is null)
            {
                AppDomain.CurrentDomain.ProcessExit += (_, _) => Close();
                signals = [PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop), PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop)];
            }

            // On a terminal the SDK redraws its progress by moving the cursor, and would write over our lines.
            var live = Console.IsOutputRedirected || Environment.GetCommandLineArgs().Any(argument => argument is "--no-progress" or "--no-ansi");
            Runs[config.TargetPath] = new(config, options, folder, live);
        }

        return folder;
    }

    /// <summary>The signal ends this process when the handler returns, and with it the applications. A second one does not wait.</summary>
    private static void Stop(PosixSignalContext signal)
    {
        if (Interlocked.Increment(ref signalled) > 1)
        {
            return;
        }

        List<RunFolder> folders;
        lock (Runs)
        {
            folders = [.. Runs.Values.Select(run => run.Folder)];
            folders.ForEach(folder => File.WriteAllBytes(folder.Cancelled, []));
        }

        bool AnyCoordinates() => folders.Exists(folder => File.Exists(folder.Coordinating));
        if (AnyCoordinates())
        {
            // Once its applications have exited, `dotnet test` ends by itself and cuts this short.
            SpinWait.SpinUntil(() => !AnyCoordinates(), TeardownLimit);
            Thread.Sleep(ReportLimit);
        }

        Close();
    }

    private static void Close()
    {
        lock (Runs)
        {
            Runs.Values.ToList().ForEach(run => run.Close(cancelled: signalled > 0));
            Runs.Clear();
            PrivateFolder.Remove(sessionFolder!);
        }
    }
}
