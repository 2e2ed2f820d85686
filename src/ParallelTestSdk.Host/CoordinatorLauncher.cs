using System.Diagnostics;
using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Host;

/// <summary>Starts the coordinator from the host or application that the test platform started.</summary>
internal static class CoordinatorLauncher
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(20);

    /// <summary>
    /// These are meant for the tests, as a coverage profiler is. The coordinator gives them to its hosts.
    /// </summary>
    private static readonly string[] HeldBack =
    [
        "CORECLR_ENABLE_PROFILING",
        "DOTNET_ENABLE_PROFILING",
        "DOTNET_STARTUP_HOOKS",
        "DOTNET_ADDITIONAL_DEPS",
        "DOTNET_ROLL_FORWARD",
    ];

    public static ProcessStartInfo Coordinator(string runFolder)
    {
        var command = File.ReadAllLines(new RunFolder(runFolder).CoordinatorCommand);
        string[] arguments =
        [
            .. command[1..],
            runFolder,
            Environment.ProcessPath!,
            .. Environment.GetCommandLineArgs(),
        ];
        var start = new ProcessStartInfo(command[0], arguments)
        {
            // The coordinator learns that this process has ended when its standard input ends.
            RedirectStandardInput = true,

            // On Windows a hidden console of its own keeps Ctrl+C from its hosts and hooks, and outlives ours.
            CreateNoWindow = true,
        };
        foreach (var name in HeldBack)
        {
            if (start.Environment.Remove(name, out var value))
            {
                start.Environment[PrivateVariables.HeldPrefix + name] = value;
            }
        }

        return start;
    }

    /// <summary>Lets the coordinator take the place of VSTest's host, and waits until it has ended.</summary>
    /// <returns>The exit code. vstest.console takes any exit before the run's last message for a crash.</returns>
    public static int HandOver(string runFolder)
    {
        // If a signal ended this process, vstest.console would drop the results that are still to come.
        void Cancel(PosixSignalContext signal)
        {
            signal.Cancel = true;
            new RunFolder(runFolder).RequestCancel();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Cancel);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Cancel);
        using var started = Process.Start(Coordinator(runFolder))!;
        var input = started.StandardInput.BaseStream;
        started.WaitForExit();
        if (started.ExitCode == 0)
        {
            // It may only have launched a detached coordinator, which has inherited its input.
            WaitForReaderToEnd(input);
        }
        else
        {
            DiagnosticLog.Write($"the coordinator exited with {started.ExitCode}");
        }

        return started.ExitCode;
    }

    /// <summary>A process id would not do: in a container nobody may reap an orphan, which then seems alive.</summary>
    private static void WaitForReaderToEnd(Stream pipe)
    {
        try
        {
            while (true)
            {
                pipe.WriteByte(0);
                pipe.Flush();
                Thread.Sleep(PollInterval);
            }
        }
        catch (IOException)
        {
            // This is the signal that was waited for: the pipe has no reader left.
        }
    }
}
