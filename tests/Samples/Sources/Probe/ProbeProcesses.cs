using System.Diagnostics;
using System.Runtime.InteropServices;

/// <summary>
/// Finds a probe's parent, and leaves processes behind. Such a process inherits the host's standard output, and its id
/// is written to child.pid.
/// </summary>
internal static class ProbeProcesses
{
    private const nint ThisProcessOnWindows = -1;

    public static void LeaveChild(string folder, int seconds)
    {
        using var child = OperatingSystem.IsWindows()
            ? Process.Start("ping", PingFor(seconds))
            : Process.Start("sleep", $"{seconds}");
        File.WriteAllText(IdFile(folder), $"{child.Id}");
    }

    /// <summary>A grandchild whose parent has ended, so that no walk of the process tree finds it.</summary>
    public static void LeaveOrphan(string folder, int seconds)
    {
        if (!OperatingSystem.IsWindows())
        {
            using var sh = Process.Start("/bin/sh", ["-c", $"sleep {seconds} & echo $! > \"$0\"", IdFile(folder)]);
            sh.WaitForExit();
            return;
        }

        // cmd cannot tell its child's id.
        using var cmd = Process.Start("cmd", $"/c ping {PingFor(seconds)}");
        File.WriteAllText(IdFile(folder), $"{WaitForPingOf(cmd, seconds)}");
        cmd.Kill();
        cmd.WaitForExit();
    }

    public static int ParentId() => OperatingSystem.IsWindows() ? WindowsParentId(ThisProcessOnWindows) : getppid();

    private static string IdFile(string folder) => Path.Combine(folder, "child.pid");

    private static string PingFor(int seconds) => $"-n {seconds} 127.0.0.1";

    private static int WaitForPingOf(Process parent, int seconds)
    {
        var waited = Stopwatch.StartNew();
        while (waited.Elapsed.TotalSeconds < seconds)
        {
            if (Array.Find(Process.GetProcessesByName("ping"), ping => IsChildOf(parent, ping)) is { } found)
            {
                return found.Id;
            }

            Thread.Sleep(10);
        }

        throw new TimeoutException("cmd started no ping.");
    }

    private static bool IsChildOf(Process parent, Process process)
    {
        try
        {
            return WindowsParentId(process.Handle) == parent.Id;
        }
        catch (Exception error) when (error is InvalidOperationException or System.ComponentModel.Win32Exception)
        {
            // It has ended, or is another user's.
            return false;
        }
    }

    private static int WindowsParentId(nint process)
    {
        // PROCESS_BASIC_INFORMATION, whose last field is the parent's id.
        var fields = new nint[6];
        NtQueryInformationProcess(process, 0, fields, fields.Length * IntPtr.Size, 0);
        return (int)fields[5];
    }

    [DllImport("libc")]
    private static extern int getppid();

    [DllImport("ntdll")]
    private static extern int NtQueryInformationProcess(
        nint process,
        int kind,
        [Out] nint[] information,
        int length,
        nint written
    );
}
