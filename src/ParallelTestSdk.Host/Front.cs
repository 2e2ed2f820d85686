using System.Diagnostics;
using System.Runtime.InteropServices;

namespace ParallelTestSdk.Host;

/// <summary>In the host that VSTest started: lets the coordinator take its place, and mirrors its exit code.</summary>
internal static class Front
{
    /// <summary>A coverage profiler or a hook is meant for the tests. The coordinator passes these on to its hosts.</summary>
    private static readonly string[] HeldBack = ["CORECLR_ENABLE_PROFILING", "DOTNET_ENABLE_PROFILING", "DOTNET_STARTUP_HOOKS", "DOTNET_ADDITIONAL_DEPS", "DOTNET_ROLL_FORWARD"];

    public static ProcessStartInfo Coordinator(string runFolder)
    {
        var command = File.ReadAllLines(Path.Combine(runFolder, "coordinator"));

        // The coordinator learns of this process's end from the end of its standard input.
        var start = new ProcessStartInfo(command[0], command[1..]) { UseShellExecute = false, RedirectStandardInput = true };
        start.ArgumentList.Add(runFolder);
        start.ArgumentList.Add(Environment.ProcessPath!);
        foreach (var argument in Environment.GetCommandLineArgs())
        {
            start.ArgumentList.Add(argument);
        }

        foreach (var name in HeldBack)
        {
            if (start.Environment.Remove(name, out var value))
            {
                start.Environment["PARALLEL_TEST_SDK_HELD_" + name] = value;
            }
        }

        return start;
    }

    public static int HandOver(string runFolder)
    {
        using var coordinator = Process.Start(Coordinator(runFolder))!;

        // If this process ended first, vstest.console would take it for a crash and drop the results that are still to come.
        void Cancel(PosixSignalContext signal)
        {
            signal.Cancel = true;
            coordinator.StandardInput.Close();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Cancel);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Cancel);
        coordinator.WaitForExit();
        return coordinator.ExitCode;
    }
}
