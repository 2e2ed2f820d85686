using System.Runtime.InteropServices;

namespace ParallelTestSdk.Host;

/// <summary>Ends a worker's host, and all that it started, if the coordinator dies without doing so.</summary>
internal static class OrphanGuard
{
    private const int Kill = 9;

    public static void Hold(int coordinator)
    {
        if (OperatingSystem.IsWindows())
        {
            // There the coordinator's job object does it.
            return;
        }

        // A process group of its own also holds the grandchildren whose parent has gone, which a tree walk misses.
        if (setsid() < 0)
        {
            return;
        }

        // The test host exits by itself when its connection breaks, and may be quicker than the watch.
        AppDomain.CurrentDomain.ProcessExit += (_, _) => EndIfOrphaned(coordinator);
        new Thread(() => Watch(coordinator), 256 * 1024)
        {
            IsBackground = true,
            Name = "ParallelTestSdk lifeline",
        }.Start();
    }

    private static void Watch(int coordinator)
    {
        while (true)
        {
            Thread.Sleep(200);
            EndIfOrphaned(coordinator);
        }
    }

    private static void EndIfOrphaned(int coordinator)
    {
        if (getppid() != coordinator)
        {
            _ = kill(0, Kill);
        }
    }

    [DllImport("libc")]
    private static extern int setsid();

    [DllImport("libc")]
    private static extern int getppid();

    [DllImport("libc")]
    private static extern int kill(int process, int signal);
}
