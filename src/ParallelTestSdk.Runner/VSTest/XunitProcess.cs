using System.Text.RegularExpressions;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>
/// xUnit v3 runs its tests in a child of the host, and the host outlives a crash of that child. This notices the crash.
/// </summary>
internal sealed partial class XunitProcess(HostSession host) : IDisposable
{
    /// <summary>Two seconds of the host's checks, in which the adapter passes on what the child had sent.</summary>
    private const int MinChecksWithoutChild = 10;

    private const int PollMilliseconds = 250;

    private volatile bool disposed;
    private string? crashReport;

    /// <returns>Null for any other framework.</returns>
    public static XunitProcess? For(string source, HostSession host)
    {
        var isXunit3 = File.Exists(Path.Combine(Path.GetDirectoryName(source)!, "xunit.v3.core.dll"));
        return isXunit3 ? new XunitProcess(host) : null;
    }

    /// <summary>
    /// The adapter's report of the crash is kept from vstest.console, where an error would fail the run whatever a
    /// retry shows.
    /// </summary>
    /// <returns>False for any other message.</returns>
    public bool TryKeepCrashReport(Message message)
    {
        if (message.ReadError() is not { } error)
        {
            return false;
        }

        var match = CrashReport().Match(error);
        if (match.Success)
        {
            crashReport ??= match.Value.Trim();
        }

        return match.Success;
    }

    /// <summary>For a host that has completed its request. It also ends what the child left behind.</summary>
    /// <returns>Null if the child did not crash.</returns>
    public string? DescribeCrash() => crashReport is null ? null : host.EndAndDescribeDeath(crashReport);

    /// <summary>
    /// The adapter (4.0) waits a minute for a child that has died. The host's <c>XunitChildren</c> journals the death
    /// at once, so this follows the journal and ends the host.
    /// </summary>
    public void Watch(JournalReader reader, int expectedTests) =>
        Threads.Start("xunit process", () => KillHostIfChildDies(reader, expectedTests));

    public void Dispose() => disposed = true;

    private void KillHostIfChildDies(JournalReader reader, int expectedTests)
    {
        while (!disposed)
        {
            var journal = reader.Read();
            var exitCode = ExitCodeOfTestProcess(journal);
            var hasBegun = journal.Tests.Count > 0 || exitCode is not null;
            var hasTestsLeft = journal.Tests.Count < expectedTests || journal.Running.Any();
            var isUnfinished = journal.Closed is null && hasBegun && hasTestsLeft;
            if (isUnfinished && journal.ChecksWithoutChild >= MinChecksWithoutChild)
            {
                var withCode = exitCode is null ? "" : $" with exit code {exitCode}";
                host.Kill(crashReport ?? $"xUnit's test process ended{withCode}");
                return;
            }

            Thread.Sleep(PollMilliseconds);
        }
    }

    /// <summary>An earlier child lists the tests and exits with 0, which must not count.</summary>
    private static int? ExitCodeOfTestProcess(HostJournal journal)
    {
        if (journal.ChildExit is not { } exit)
        {
            return null;
        }

        var isAfterFirstTest = journal.Tests is [var first, ..] && exit.At > first.Start;
        return exit.Code != 0 || isAfterFirstTest ? exit.Code : null;
    }

    [GeneratedRegex(@"Test process (crashed|did not|terminated)[^\r\n]*")]
    private static partial Regex CrashReport();
}
