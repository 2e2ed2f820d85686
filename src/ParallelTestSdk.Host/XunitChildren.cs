using System.ComponentModel;
using System.Diagnostics;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Host;

/// <summary>
/// Follows the child processes in which xUnit v3 lists and runs tests. It writes to the journal how many are running
/// and how each one exits, because the adapter takes a minute to report a crash.
/// </summary>
internal sealed class XunitChildren(JournalWriter journal)
{
    private readonly List<Child> running = [];
    private double cpuSecondsOfExited;

    /// <summary>What the children have used, as of the last <see cref="Poll"/>. It stays zero on Linux.</summary>
    public ResourceUsage Usage { get; private set; }

    public static XunitChildren? CreateIfXunitV3(JournalWriter journal)
    {
        if (!File.Exists(Path.Combine(AppContext.BaseDirectory, "xunit.v3.core.dll")))
        {
            return null;
        }

        DiagnosticLog.Write("following this host's child processes, since it has xUnit v3");
        return new XunitChildren(journal);
    }

    public void Poll()
    {
        try
        {
            RemoveExited();

            // Only one child runs at a time, and on Windows listing children reads every process of the machine.
            if (running.Count == 0)
            {
                FindNew();
            }

            journal.ChildCount(running.Count);
            MeasureUsage();
        }
        catch (Exception error) when (IsProcessReadFailure(error))
        {
            // A thread or child ended while it was being read, or this system cannot list children. The adapter still
            // reports a crash, only later.
            DiagnosticLog.Swallowed(error);
        }
    }

    private static bool IsProcessReadFailure(Exception error) =>
        error
            is IOException
                or UnauthorizedAccessException
                or ArgumentException
                or InvalidOperationException
                or Win32Exception
                or TypeLoadException;

    private void RemoveExited()
    {
        var exited = running.FindAll(child => child.Process.HasExited);
        foreach (var child in exited)
        {
            running.Remove(child);
            cpuSecondsOfExited += child.Usage.CpuSeconds;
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
            var process = Process.GetProcessById(id);

            // Reading the handle opens it. A Process gives the exit code only if it has opened the handle.
            _ = process.SafeHandle;

            // Windows also lists the children of an earlier process that had our id.
            if (OperatingSystem.IsWindows() && StartedBeforeThisProcess(process))
            {
                process.Dispose();
            }
            else
            {
                running.Add(new Child(process));
            }
        }
    }

    private static bool StartedBeforeThisProcess(Process process)
    {
        using var self = Process.GetCurrentProcess();
        return process.StartTime < self.StartTime;
    }

    private void MeasureUsage()
    {
        // On Linux the host's own figures already include its children.
        if (OperatingSystem.IsLinux())
        {
            return;
        }

        var total = new ResourceUsage(cpuSecondsOfExited, MemoryBytes: 0);
        foreach (var child in running)
        {
            child.Usage = ResourceUsage.Of(child.Process);
            total += child.Usage;
        }

        Usage = total;
    }

    private sealed class Child(Process process)
    {
        public Process Process => process;

        public ResourceUsage Usage { get; set; }
    }
}
