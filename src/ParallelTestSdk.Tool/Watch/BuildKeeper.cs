using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>
/// The process that starts a watch's builds. MSBuild's and the compiler's servers outlive the build that starts them,
/// but stay in this process's group, or on Windows its job. So it can end them all when its input ends, even if the
/// watch was killed.
/// </summary>
internal static class BuildKeeper
{
    public const string Option = "--keep-builds";

    /// <summary>Comes after a command's output, and before its exit code.</summary>
    public const string EndMark = "\u0004exit code ";

    private const int SigKill = 9;
    private const int SigTerm = 15;

    /// <summary>As the target of a signal, this means every process in the caller's process group.</summary>
    private const int OwnProcessGroup = 0;

    /// <summary>In this time a .NET process removes its files from the temp folder.</summary>
    private static readonly TimeSpan ExitGrace = TimeSpan.FromMilliseconds(200);

    /// <summary>Each line of the input is a JSON array of arguments for <c>dotnet</c>.</summary>
    public static int Serve()
    {
        var leadsGroup = !OperatingSystem.IsWindows() && setsid() >= 0;
        if (OperatingSystem.IsWindows())
        {
            WindowsJob.AroundThisProcess();
        }

        while (Console.In.ReadLine() is { } line)
        {
            var arguments = JsonSerializer.Deserialize<string[]>(line)!;
            Threads.Start("build", () => Run(arguments));
        }

        if (leadsGroup)
        {
            EndGroup();
        }

        return ExitCodes.Passed;
    }

    private static void Run(string[] arguments)
    {
        var exitCode = ExitCodes.Failed;
        try
        {
            // It writes to our own output, whose end nobody waits for. A server may hold that open.
            using var build = Process.Start(
                new ProcessStartInfo(DotnetCommand.Program, arguments) { RedirectStandardInput = true }
            )!;
            build.StandardInput.Close();
            build.WaitForExit();
            exitCode = build.ExitCode;
        }
        catch (Win32Exception error)
        {
            Console.WriteLine($"{DotnetCommand.Program} cannot be started: {error.Message}");
        }

        Console.WriteLine(EndMark + exitCode.ToString(CultureInfo.InvariantCulture));
    }

    private static void EndGroup()
    {
        using var spareThisProcess = PosixSignalRegistration.Create(PosixSignal.SIGTERM, signal =>
            signal.Cancel = true
        );
        _ = kill(OwnProcessGroup, SigTerm);
        Thread.Sleep(ExitGrace);
        RuntimeFiles.Remove(Environment.ProcessId);
        _ = kill(OwnProcessGroup, SigKill);
    }

    [DllImport("libc")]
    private static extern int setsid();

    [DllImport("libc")]
    private static extern int kill(int process, int signal);
}
