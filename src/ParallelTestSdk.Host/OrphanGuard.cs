using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Host;

/// <summary>Kills a worker's host, and all that it started, if the coordinator dies without doing so.</summary>
internal static class OrphanGuard
{
    private const int SigKill = 9;

    /// <summary>As the target of a signal, this means every process in the caller's process group.</summary>
    private const int OwnProcessGroup = 0;

    private const int CheckIntervalMilliseconds = 200;
    private const int ThreadStackBytes = 256 * 1024;

    public static void Start(int coordinatorId)
    {
        if (OperatingSystem.IsWindows())
        {
            // On Windows the coordinator's job object kills the hosts.
            return;
        }

        // The host leads a process group of its own. Unlike a walk of the process tree, a group also reaches the
        // grandchildren whose parent has exited.
        if (setsid() < 0)
        {
            DiagnosticLog.Write("this host will not watch the coordinator, since it could not start a process group");
            return;
        }

        // The test host exits by itself when its connection breaks, and may do so before the next check.
        AppDomain.CurrentDomain.ProcessExit += (_, _) => KillGroupIfOrphaned(coordinatorId);
        var thread = new Thread(() => Watch(coordinatorId), ThreadStackBytes)
        {
            IsBackground = true,
            Name = "ParallelTestSdk lifeline",
        };
        thread.Start();
    }

    private static void Watch(int coordinatorId)
    {
        while (true)
        {
            Thread.Sleep(CheckIntervalMilliseconds);
            KillGroupIfOrphaned(coordinatorId);
        }
    }

    private static void KillGroupIfOrphaned(int coordinatorId)
    {
        // When a process's parent dies, the system gives it another.
        if (getppid() != coordinatorId)
        {
            DiagnosticLog.Write("killing this host's process group, since the coordinator has gone");
            _ = kill(OwnProcessGroup, SigKill);
        }
    }

    [DllImport("libc")]
    private static extern int setsid();

    [DllImport("libc")]
    private static extern int getppid();

    [DllImport("libc")]
    private static extern int kill(int process, int signal);
}
