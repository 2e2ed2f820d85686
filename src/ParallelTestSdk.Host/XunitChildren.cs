using System.ComponentModel;
using System.Diagnostics;

namespace ParallelTestSdk.Host;

/// <summary>
/// Follows the processes in which xUnit v3 lists and runs tests. It journals when they start and how they end, since the
/// adapter tells of a crash only after a minute.
/// </summary>
internal sealed class XunitChildren(JournalWriter journal)
{
    private readonly List<Child> running = [];
    private double cpuOfEnded;

    /// <summary>What they have used so far, as of the last <see cref="Check"/>.</summary>
    public Usage Used { get; private set; }

    public static XunitChildren? For(JournalWriter journal) =>
        File.Exists(Path.Combine(AppContext.BaseDirectory, "xunit.v3.core.dll")) ? new(journal) : null;

    public void Check()
    {
        try
        {
            DropEnded();

            // One runs at a time, and on Windows a list of children costs a look at every process of the machine.
            if (running.Count == 0)
            {
                FindNew();
            }

            journal.ChildCount(running.Count);
            Measure();
        }
        catch (Exception error)
            when (error
                    is IOException
                        or UnauthorizedAccessException
                        or ArgumentException
                        or InvalidOperationException
                        or Win32Exception
                        or TypeLoadException
            )
        {
            // A thread or child ended while it was read, or this system cannot list children. The adapter still reports a crash.
        }
    }

    /// <summary>Tells our children from those of an earlier process that had our id.</summary>
    private static bool IsYoungerThanUs(Process process)
    {
        using var self = Process.GetCurrentProcess();
        return process.StartTime >= self.StartTime;
    }

    private void DropEnded()
    {
        foreach (var child in running.FindAll(child => child.Process.HasExited))
        {
            running.Remove(child);
            cpuOfEnded += child.Used.CpuSeconds;
            using (child.Process)
            {
                journal.ChildExited(child.Process.ExitCode);
            }
        }
    }

    private void FindNew()
    {
        foreach (var id in ChildIds.Of(Environment.ProcessId))
        {
            // Only an object that holds the handle gives the exit code.
            var process = Process.GetProcessById(id);
            _ = process.SafeHandle;
            if (!OperatingSystem.IsWindows() || IsYoungerThanUs(process))
            {
                running.Add(new(process));
            }
            else
            {
                process.Dispose();
            }
        }
    }

    private void Measure()
    {
        // There a host's own figures include its children.
        if (OperatingSystem.IsLinux())
        {
            return;
        }

        var total = new Usage(cpuOfEnded, 0);
        foreach (var child in running)
        {
            child.Used = Usage.Of(child.Process);
            total += child.Used;
        }

        Used = total;
    }

    private sealed class Child(Process process)
    {
        public Process Process => process;

        public Usage Used { get; set; }
    }
}
