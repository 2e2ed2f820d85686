using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>What follows from a host's death.</summary>
internal sealed class CrashFindings
{
    /// <summary>The tests that fail, each with its message.</summary>
    public List<(TestEntry Test, string Message)> Blamed { get; } = [];

    /// <summary>The death as a fault of the run, where it is no test's.</summary>
    public string? RunFault { get; set; }

    public List<Job> Rest { get; } = [];
}

/// <summary>
/// Finds the test that killed a host. xUnit and NUnit report from a thread of their own, so a crash may leave the
/// journal some tests behind, and several may have been running. Then nobody is blamed yet: what is left runs
/// carefully, one test at a time with an exact journal, and the culprit shows itself by crashing again.
/// </summary>
internal sealed class CrashAnalyzer(int workers, int workerOffset)
{
    /// <summary>Deaths in a run after which no more hosts are started for what they leave.</summary>
    public const int MaxDeaths = 100;

    /// <summary>The same for deaths before any test has run, as when the assembly's set-up always crashes.</summary>
    private readonly int maxFruitless = 10 + (2 * workers);
    private int deaths;
    private int fruitless;

    public static string Killed(Crash crash) => $"The test host died while this test ran: {crash.Death}";

    public string Unexplained(Crash crash) =>
        $"the host of worker {crash.Worker + workerOffset} died "
        + (
            crash.Suspects.Count > 0
                ? $"while {Words.Some([.. crash.Suspects.Select(test => test.FullName)])} ran, and not when they ran again"
                : "before any test was seen to run"
        )
        + $": {crash.Death}";

    /// <param name="missing">The batch's tests that have no result.</param>
    public CrashFindings Examine(BatchAccount account, BatchEnd end, string death, List<TestEntry> missing)
    {
        var findings = new CrashFindings();
        var running = end.Journal.Running.Select(span => span.Test).ToList();
        var culprits =
            end.TimedOut.Count > 0 ? end.TimedOut
            : running.Count == 1 && end.JournalIsExact ? running
            : [];
        var crash = new Crash(account.Batch.Worker, death, Among(missing, running));
        var message = end.TimedOut.Count > 0 ? $"The test hung, and its host was ended: {death}" : Killed(crash);
        findings.Blamed.AddRange(Among(missing, culprits).Select(test => (test, message)));
        var rest = missing.Except(findings.Blamed.Select(entry => entry.Test)).ToList();
        var progressed = account.HasResults || findings.Blamed.Count > 0;
        var explained = findings.Blamed.Count > 0;
        if (
            !explained
            && (rest.Count == 0 || (crash.Suspects.Count == 0 && progressed) || (account.Batch.Careful && progressed))
        )
        {
            // A teardown, or a set-up that the next host will meet again. What has finished will not run again to tell.
            var last = end.Journal.Tests.Count > 0 ? $" after {end.Journal.Tests[^1].Test.FullName} had started" : "";
            findings.RunFault =
                $"the host of worker {crash.Worker + workerOffset} died outside any test{last}: {death}";
        }

        fruitless += progressed ? 0 : 1;
        if (++deaths > MaxDeaths || (!progressed && fruitless > maxFruitless))
        {
            findings.Blamed.AddRange(
                rest.Select(test =>
                    (
                        test,
                        $"This test has no result. So many hosts have died that no more are started. The last: {death}"
                    )
                )
            );
            findings.RunFault ??= "too many hosts died; the tests that they left have failed";
        }
        else if (account.Batch.Careful && !progressed)
        {
            Bisect(account.Job, rest, crash, findings);
        }
        else if (rest.Count > 0)
        {
            findings.Rest.Add(account.Job.Rest(rest, explained || findings.RunFault is not null ? null : crash));
        }

        return findings;
    }

    /// <summary>A row with a generated name, or one that could not be left out, stands for what is left of its method.</summary>
    private static List<TestEntry> Among(List<TestEntry> missing, IEnumerable<TestEntry> seen) =>
        [
            .. seen.SelectMany(test =>
                    missing.Find(other => other.Key == test.Key) is { } same
                        ? [same]
                        : missing.Where(other => other.Method == test.Method)
                )
                .Distinct(),
        ];

    /// <summary>No test had started, so a fixture is to blame: halves run until one class is left.</summary>
    private void Bisect(Job job, List<TestEntry> rest, Crash crash, CrashFindings findings)
    {
        var classes = rest.GroupBy(test => test.Class).ToList();
        if (classes.Count <= 1)
        {
            findings.Blamed.AddRange(
                rest.Select(test =>
                    (
                        test,
                        $"The test host died before this test started, in a fixture of {test.Class} or of the assembly: {crash.Death}"
                    )
                )
            );
            return;
        }

        // The run is red even if neither half crashes.
        findings.RunFault = Unexplained(crash);
        findings.Rest.AddRange(
            classes.Chunk((classes.Count + 1) / 2).Select(half => job.Rest(half.SelectMany(tests => tests)))
        );
    }
}
