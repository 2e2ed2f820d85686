using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>The processes of a run that a test started, known by the ids that its probes recorded.</summary>
internal static class Processes
{
    public const int Interrupt = 2;
    public const int Kill = 9;
    public const int Terminate = 15;

    /// <summary>A shell's background job ignores Ctrl+C, and so would all that it starts.</summary>
    public static void HeedInterrupts() => signal(Interrupt, 0);

    public static void Signal(int process, int signal) => Assert.Equal(0, kill(process, signal));

    /// <summary>On Linux only.</summary>
    public static int ParentOf(int process) => int.Parse(Stat(process)[1], CultureInfo.InvariantCulture);

    /// <summary>What the process's parent has started since. On Linux only.</summary>
    public static IEnumerable<int> YoungerSiblingsOf(int process)
    {
        static long Started(string[] stat) => long.Parse(stat[19], CultureInfo.InvariantCulture);

        var own = Stat(process);
        return
            from name in Directory.GetDirectories("/proc").Select(Path.GetFileName)
            where name.All(char.IsAsciiDigit)
            let id = int.Parse(name, CultureInfo.InvariantCulture)
            where TryStat(id) is { } stat && stat[1] == own[1] && Started(stat) > Started(own)
            select id;
    }

    /// <summary>Looks for those that the probes recorded, and for <paramref name="others"/>.</summary>
    public static Run ShouldLeaveNoProcess(this Run run, params int[] others)
    {
        var child = Path.Combine(run.Folder, "child.pid");
        int[] known = [.. run.Records.Select(record => record.ProcessId).Concat(others).Concat(File.Exists(child) ? [int.Parse(File.ReadAllText(child), CultureInfo.InvariantCulture)] : []).Distinct()];
        SpinWait.SpinUntil(() => !known.Any(IsAlive), TimeSpan.FromSeconds(30));
        return run.Should(!known.Any(IsAlive), $"leave no process, but left {string.Join(", ", known.Where(IsAlive))}");
    }

    private static bool IsAlive(int id)
    {
        try
        {
            using var process = Process.GetProcessById(id);

            // In a container nobody may reap an orphan.
            return !OperatingSystem.IsLinux() || Stat(id)[0] != "Z";
        }
        catch (Exception error) when (error is ArgumentException or IOException)
        {
            return false;
        }
    }

    private static string[]? TryStat(int process)
    {
        try
        {
            return Stat(process);
        }
        catch (IOException)
        {
            // It has just ended.
            return null;
        }
    }

    private static string[] Stat(int process) => File.ReadAllText($"/proc/{process}/stat").Split(") ")[^1].Split(' ');

    [DllImport("libc")]
    private static extern int kill(int process, int signal);

    [DllImport("libc")]
    private static extern nint signal(int signal, nint handler);
}
