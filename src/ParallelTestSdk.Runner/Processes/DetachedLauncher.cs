using System.Diagnostics;

namespace ParallelTestSdk.Runner.Processes;

/// <summary>
/// Starts a command and exits, which leaves the command outside the process tree that we were in. Where MSBuild kills
/// that tree on Ctrl+C, the coordinator is started this way, so that it lives to run the teardowns.
/// </summary>
internal static class DetachedLauncher
{
    /// <summary>The command inherits our input, output and console.</summary>
    public static int Launch(string[] command)
    {
        Process.Start(command[0], command[1..]).Dispose();
        return 0;
    }
}
