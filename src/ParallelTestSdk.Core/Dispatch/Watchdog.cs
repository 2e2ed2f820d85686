using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Tells from a host's journal that it has hung.</summary>
/// <param name="timeout">The seconds that a test, or a gap between two tests, may take.</param>
/// <param name="startup">The seconds that a host has usually needed before its first test.</param>
internal sealed class Watchdog(double timeout, double startup)
{
    private const double StartAllowance = 15;
    private const double StartupFactor = 3;
    private const double GapAllowance = 1;

    /// <summary>After its last test a host also has to write its coverage and exit.</summary>
    private const double ExitAllowance = 30;

    /// <summary>
    /// The seconds that a host may take to reach its first test. It has to start its adapter and list its tests, which
    /// even a short time-out must allow for.
    /// </summary>
    public double StartLimit => timeout + StartAllowance + (StartupFactor * startup);

    private string LimitText => $"ParallelTestTimeout ({Duration.Format(timeout)})";

    /// <param name="started">When the host got its batch. All times are on the journal's clock.</param>
    /// <param name="lastResult">
    /// When the host last reported a result. That is the only sign of life from rows that discovery could not list.
    /// </param>
    /// <returns>Why the host must be ended and which tests are to blame, or null if it has not hung.</returns>
    public (string Why, List<TestEntry> Tests)? Check(
        HostJournal journal,
        double started,
        double lastResult,
        double now
    )
    {
        var running = journal.Running.ToList();
        if (running.Count > 0)
        {
            var overdue = running.FindAll(span => now - span.Start > timeout).ConvertAll(span => span.Test);
            return overdue.Count > 0 ? ($"it ran longer than {LimitText}", overdue) : null;
        }

        var lastJournalled = journal.Tests.Count == 0 ? started : journal.Tests.Max(span => span.End!.Value);
        var quietSeconds = now - Math.Max(lastJournalled, lastResult);
        if (quietSeconds > MaxSecondsOutsideTests(journal))
        {
            return ($"it hung in a fixture or elsewhere outside a test, for longer than {LimitText}", []);
        }

        return null;
    }

    private double MaxSecondsOutsideTests(HostJournal journal)
    {
        if (journal.Tests.Count == 0)
        {
            return StartLimit;
        }

        return timeout + (journal.Closed is null ? GapAllowance : ExitAllowance);
    }
}
