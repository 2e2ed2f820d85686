using System.Text.RegularExpressions;

namespace ParallelTestSdk.Runner;

/// <summary>xUnit v3 runs its tests in a child of the host, which outlives that child's crash. This notices the crash.</summary>
internal sealed partial class XunitProcess(HostSession host) : IDisposable
{
    private const int QuietChecks = 8;

    private volatile bool over;
    private string? crash;

    public static XunitProcess? For(string source, HostSession host) => File.Exists(Path.Combine(Path.GetDirectoryName(source)!, "xunit.v3.core.dll")) ? new(host) : null;

    /// <summary>The adapter's report of the crash is kept back, since an error would fail the run whatever a retry shows.</summary>
    public bool TakesUp(Message message)
    {
        if (message.ReadLog() is (2, var text) && Crashed().Match(text) is { Success: true } found)
        {
            crash ??= found.Value.Trim();
            return true;
        }

        return false;
    }

    /// <summary>For a host that has completed.</summary>
    public string? Death() => crash is null ? null : host.Death(crash);

    /// <summary>The adapter (4.0) waits a minute for a child that has died. Only Linux tells us cheaply that the child has gone.</summary>
    public void Watch(JournalReader reader, int tests)
    {
        if (!OperatingSystem.IsLinux())
        {
            return;
        }

        Threads.Start("xunit process", () =>
        {
            for (var (quiet, seen) = (0, 0); !over; Thread.Sleep(250))
            {
                var journal = reader.Read();

                // An earlier child lists the tests, and exits with 0.
                var code = journal.ChildExit is var (at, exit) && (exit != 0 || (journal.Tests is [var first, ..] && at > first.Start)) ? exit : (int?)null;
                var unfinished = journal.Closed is null && (journal.Tests.Count > 0 || code is not null) && (journal.Tests.Count < tests || journal.Running.Any());
                var abandoned = unfinished && journal.Tests.Count == seen && !HasChildren();
                (quiet, seen) = (abandoned ? quiet + 1 : 0, journal.Tests.Count);
                if (quiet == QuietChecks)
                {
                    host.Kill(crash ?? $"xUnit's test process ended{(code is null ? "" : $" with exit code {code}")}");
                    return;
                }
            }
        });
    }

    public void Dispose() => over = true;

    private bool HasChildren()
    {
        try
        {
            return Directory.EnumerateDirectories($"/proc/{host.ProcessId}/task").Any(thread => File.ReadAllText($"{thread}/children").Length > 0);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return true;
        }
    }

    [GeneratedRegex(@"Test process (crashed|did not|terminated)[^\r\n]*")]
    private static partial Regex Crashed();
}
