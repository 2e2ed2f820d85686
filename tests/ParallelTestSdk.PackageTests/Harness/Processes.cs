using System.ComponentModel;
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

    // The fields of /proc/ID/stat, counted from the one after the command's name.
    private const int StateField = 0;
    private const int ParentField = 1;
    private const int StartTimeField = 19;

    private static readonly TimeSpan MaxWaitForEnd = TimeSpan.FromSeconds(30);

    /// <summary>A shell's background job ignores Ctrl+C, and its children inherit that. This undoes it.</summary>
    public static void EnableInterrupts()
    {
        if (OperatingSystem.IsWindows())
        {
            Assert.True(SetConsoleCtrlHandler(0, add: false));
        }
        else
        {
            signal(Interrupt, 0);
        }
    }

    /// <summary>
    /// On Windows, <see cref="Interrupt"/> is Ctrl+C in the process's console, and there is no <see cref="Terminate"/>.
    /// </summary>
    public static void Signal(int process, int signal)
    {
        if (!OperatingSystem.IsWindows())
        {
            Assert.Equal(0, kill(process, signal));
        }
        else if (signal == Interrupt)
        {
            var keyboard = Sample.WithoutPackage("CtrlC");
            DotnetProcess.Succeed(keyboard.Folder, keyboard.Assembly, $"{process}");
        }
        else
        {
            Assert.Equal(Kill, signal);
            using var target = Process.GetProcessById(process);
            target.Kill();
        }
    }

    /// <summary>On Linux only.</summary>
    public static int ParentOf(int process) => int.Parse(Stat(process)[ParentField], CultureInfo.InvariantCulture);

    /// <summary>The processes that its parent started after it. On Linux only.</summary>
    public static IEnumerable<int> YoungerSiblingsOf(int process)
    {
        static long StartTime(string[] stat) => long.Parse(stat[StartTimeField], CultureInfo.InvariantCulture);

        var own = Stat(process);
        foreach (var folder in Directory.GetDirectories("/proc"))
        {
            if (!int.TryParse(Path.GetFileName(folder), CultureInfo.InvariantCulture, out var id))
            {
                continue;
            }

            if (TryStat(id) is { } stat && stat[ParentField] == own[ParentField] && StartTime(stat) > StartTime(own))
            {
                yield return id;
            }
        }
    }

    /// <summary>Checks the processes that the probes recorded, and <paramref name="others"/>.</summary>
    public static Run ShouldLeaveNoProcess(this Run run, params int[] others)
    {
        var seen = run.Records.Select(record => (Id: record.ProcessId, At: record.Time)).ToList();
        var childSeenAt = File.GetLastWriteTimeUtc(ChildFile(run.Folder));
        seen.AddRange(ChildIn(run.Folder).Select(id => (id, childSeenAt)));
        seen.AddRange(others.Select(id => (id, DateTime.UtcNow)));
        IEnumerable<int> Left() =>
            seen.OrderByDescending(process => process.At)
                .DistinctBy(process => process.Id)
                .Where(process => IsAlive(process.Id) && !IsReused(process.Id, process.At))
                .Select(process => process.Id);

        var allEnded = Poll.Until(() => !Left().Any(), MaxWaitForEnd);
        return run.Should(allEnded, $"leave no process, but left {string.Join(", ", Left())}");
    }

    /// <summary>What the probe's action <c>child</c> or <c>orphan</c> has started in a run, if anything.</summary>
    public static int[] ChildIn(string runFolder)
    {
        var path = ChildFile(runFolder);
        return File.Exists(path) ? [int.Parse(File.ReadAllText(path), CultureInfo.InvariantCulture)] : [];
    }

    public static bool WaitForEnd(int[] processes) => Poll.Until(() => !processes.Any(IsAlive), MaxWaitForEnd);

    private static string ChildFile(string runFolder) => Path.Combine(runFolder, "child.pid");

    /// <summary>Windows and Wine soon give an ended process's id to a new one, such as another test's.</summary>
    /// <param name="seenAt">When our process had this id.</param>
    private static bool IsReused(int id, DateTime seenAt)
    {
        if (!OperatingSystem.IsWindows())
        {
            return false;
        }

        try
        {
            // A file's time may lag behind the clock.
            var slack = TimeSpan.FromSeconds(1);
            using var process = Process.GetProcessById(id);
            return process.StartTime.ToUniversalTime() > seenAt + slack;
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException or Win32Exception)
        {
            // It has just ended, is just starting, or is another user's. None of these is a process that we left.
            return true;
        }
    }

    private static bool IsAlive(int id)
    {
        try
        {
            using var process = Process.GetProcessById(id);

            // In a container nobody may reap an orphan.
            return !OperatingSystem.IsLinux() || Stat(id)[StateField] != "Z";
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

    [DllImport("kernel32")]
    private static extern bool SetConsoleCtrlHandler(nint handler, bool add);
}
