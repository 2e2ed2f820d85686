using System.Diagnostics;
using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Host;

/// <summary>In the host that VSTest started: lets the coordinator take its place, and ends when it does.</summary>
internal static class CoordinatorLauncher
{
    /// <summary>A coverage profiler or a hook is meant for the tests. The coordinator passes these on to its hosts.</summary>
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
        var command = File.ReadAllLines(Path.Combine(runFolder, "coordinator"));
        var start = new ProcessStartInfo(
            command[0],
            [.. command[1..], runFolder, Environment.ProcessPath!, .. Environment.GetCommandLineArgs()]
        )
        {
            // The coordinator learns of this process's end from the end of its standard input.
            RedirectStandardInput = true,

            // On Windows, a hidden console of its own keeps Ctrl+C from its hosts and hooks, and outlives this process's.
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

    public static int HandOver(string runFolder)
    {
        // If this process ended first, vstest.console would take it for a crash and drop the results that are still to come.
        void Cancel(PosixSignalContext signal)
        {
            signal.Cancel = true;
            try
            {
                File.WriteAllBytes(Path.Combine(runFolder, "cancel"), []);
            }
            catch (IOException)
            {
                // MSBuild has cancelled the run already, or removed its folder.
            }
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

        // vstest.console takes any exit before the run's last message for a crash, whatever its code.
        return started.ExitCode;
    }

    /// <summary>A process id cannot serve: in a container nobody may reap an orphan, and then it seems to live on.</summary>
    private static void WaitForReaderToEnd(Stream pipe)
    {
        try
        {
            while (true)
            {
                pipe.WriteByte(0);
                pipe.Flush();
                Thread.Sleep(20);
            }
        }
        catch (IOException)
        {
            // The pipe has no reader left.
        }
    }
}
