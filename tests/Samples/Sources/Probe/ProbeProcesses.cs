using System.Diagnostics;
using System.Runtime.InteropServices;

/// <summary>Leaves processes running. Each inherits the host's standard output, and has its id in child.pid for the test to find.</summary>
internal static class ProbeProcesses
{
    public static void LeaveChild(string folder, int seconds)
    {
        using var child = OperatingSystem.IsWindows() ? Process.Start("ping", PingFor(seconds)) : Process.Start("sleep", $"{seconds}");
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
        Process? Ping() => Array.Find(Process.GetProcessesByName("ping"), ping => IsChildOf(cmd, ping));
        SpinWait.SpinUntil(() => Ping() is not null, TimeSpan.FromSeconds(seconds));
        File.WriteAllText(IdFile(folder), $"{Ping()!.Id}");
        cmd.Kill();
        cmd.WaitForExit();
    }

    public static int ParentId() => OperatingSystem.IsWindows() ? WindowsParentId(Process.GetCurrentProcess()) : getppid();

    private static string IdFile(string folder) => Path.Combine(folder, "child.pid");

    private static string PingFor(int seconds) => $"-n {seconds} 127.0.0.1";

    private static bool IsChildOf(Process parent, Process process)
    {
        try
        {
            return WindowsParentId(process) == parent.Id;
        }
        catch (Exception error) when (error is InvalidOperationException or System.ComponentModel.Win32Exception)
        {
            // It has ended, or is another user's.
            return false;
        }
    }

    private static int WindowsParentId(Process process)
    {
        // PROCESS_BASIC_INFORMATION, whose last field is the parent's id.
        var fields = new nint[6];
        NtQueryInformationProcess(process.SafeHandle, 0, fields, fields.Length * IntPtr.Size, 0);
        return (int)fields[5];
    }

    [DllImport("libc")]
    private static extern int getppid();

    [DllImport("ntdll")]
    private static extern int NtQueryInformationProcess(SafeHandle process, int kind, [Out] nint[] information, int length, nint written);
}
