using System.Text.RegularExpressions;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>xUnit v3 runs its tests in a child of the host, which outlives that child's crash. This notices the crash.</summary>
internal sealed partial class XunitProcess(HostSession host) : IDisposable
{
    /// <summary>Two seconds of the host's checks, in which the adapter passes on what the child had sent.</summary>
    private const int QuietChecks = 10;

    private volatile bool over;
    private string? crash;

    public static XunitProcess? For(string source, HostSession host) =>
        File.Exists(Path.Combine(Path.GetDirectoryName(source)!, "xunit.v3.core.dll")) ? new(host) : null;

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

    /// <summary>The adapter (4.0) waits a minute for a child that has died. The host's <c>XunitChildren</c> journals it at once.</summary>
    public void Watch(JournalReader reader, int tests) => Threads.Start("xunit process", () =>
        {
            for (; !over; Thread.Sleep(250))
            {
                var journal = reader.Read();

                // An earlier child lists the tests, and exits with 0.
                var code =
                    journal.ChildExit is var (at, exit)
                    && (exit != 0 || (journal.Tests is [var first, ..] && at > first.Start))
                        ? exit
                        : (int?)null;
                var unfinished =
                    journal.Closed is null
                    && (journal.Tests.Count > 0 || code is not null)
                    && (journal.Tests.Count < tests || journal.Running.Any());
                if (unfinished && journal.ChecksWithoutChild >= QuietChecks)
                {
                    host.Kill(crash ?? $"xUnit's test process ended{(code is null ? "" : $" with exit code {code}")}");
                    return;
                }
            }
        });

    public void Dispose() => over = true;

    [GeneratedRegex(@"Test process (crashed|did not|terminated)[^\r\n]*")]
    private static partial Regex Crashed();
}
