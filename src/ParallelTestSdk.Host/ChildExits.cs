using System.Diagnostics;

namespace ParallelTestSdk.Host;

/// <summary>Learns the exit code of the process in which xUnit v3 runs tests, which its adapter gives only after a minute.</summary>
internal sealed class ChildExits(JournalWriter journal)
{
    private readonly Dictionary<int, Process> children = [];

    public static ChildExits? For(JournalWriter? journal) =>
        journal is not null && OperatingSystem.IsLinux() && File.Exists(Path.Combine(AppContext.BaseDirectory, "xunit.v3.core.dll")) ? new(journal) : null;

    public void Check()
    {
        foreach (var (id, child) in children.Where(entry => entry.Value.HasExited).ToList())
        {
            journal.ChildExited(child.ExitCode);
            children.Remove(id);
            child.Dispose();
        }

        try
        {
            foreach (var id in Usage.Children(Environment.ProcessId).Where(id => !children.ContainsKey(id)))
            {
                // Only an object that holds the handle gives the exit code.
                var child = Process.GetProcessById(id);
                _ = child.SafeHandle;
                children[id] = child;
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException or InvalidOperationException)
        {
            // A thread or child ended while it was read.
        }
    }
}
