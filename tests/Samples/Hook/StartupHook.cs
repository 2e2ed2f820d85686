using System.Runtime.InteropServices;

/// <summary>
/// A user's own startup hook. Children inherit the variable, so it holds the id of the process that ran the hook.
/// </summary>
internal static class StartupHook
{
    private static PosixSignalRegistration? terminate;

    public static void Initialize()
    {
        Environment.SetEnvironmentVariable("HOOKED_PROCESS", $"{Environment.ProcessId}");
        if (Environment.GetEnvironmentVariable("HOOK_EXITS_ON_SIGTERM") is not null)
        {
            AppDomain.CurrentDomain.AssemblyLoad += ExitOnSigterm;
        }
    }

    /// <summary>
    /// Imitates the SDK's SIGTERM handler in the worst case, when no exit handler is left to correct its exit code 0.
    /// Later handlers run first, so this one runs just before the SDK's.
    /// </summary>
    private static void ExitOnSigterm(object? sender, AssemblyLoadEventArgs load)
    {
        if (load.LoadedAssembly.GetName().Name == "ParallelTestSdk.Tasks")
        {
            terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => _exit(0));

            // The main thread may end first. This gives the handler, which must never run, the time to overtake it.
            AppDomain.CurrentDomain.ProcessExit += (_, _) => Thread.Sleep(1000);
        }
    }

    [DllImport("libc")]
    private static extern void _exit(int code);
}
