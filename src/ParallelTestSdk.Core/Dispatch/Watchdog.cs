using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Tells from a host's journal that it has hung.</summary>
/// <param name="timeout">The seconds that a test, or a gap between two tests, may take.</param>
/// <param name="startup">The seconds that a host has usually needed before its first test.</param>
internal sealed class Watchdog(double timeout, double startup)
{
    /// <summary>A host starts its adapter and lists its tests before the first, which a short time-out must allow for.</summary>
    public double StartLimit => timeout + 15 + (3 * startup);

    /// <param name="started">When the host got its batch, on the journal's clock like the other times.</param>
    /// <param name="lastResult">Rows that discovery could not list show only by their results.</param>
    /// <returns>Why the host must be ended and the tests that are to blame, or null.</returns>
    public (string Why, List<TestEntry> Tests)? Check(
        HostJournal journal,
        double started,
        double lastResult,
        double now
    )
    {
        var limit = $"ParallelTestTimeout ({Duration.Format(timeout)})";
        var running = journal.Running.ToList();
        if (running.Count > 0)
        {
            var overdue = running.FindAll(span => now - span.Start > timeout).ConvertAll(span => span.Test);
            return overdue.Count > 0 ? ($"it ran longer than {limit}", overdue) : null;
        }

        // After its last test a host also has to write its coverage and exit.
        var (since, allowed) =
            journal.Tests.Count == 0
                ? (started, StartLimit)
                : (journal.Tests.Max(span => span.End!.Value), timeout + (journal.Closed is null ? 1 : 30));
        return now - Math.Max(since, lastResult) > allowed
            ? ($"it hung in a fixture or elsewhere outside a test, for longer than {limit}", [])
            : null;
    }
}
