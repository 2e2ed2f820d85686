using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>What follows from a host's death.</summary>
internal sealed class CrashFindings
{
    /// <summary>The tests that fail, each with its message.</summary>
    public List<(TestEntry Test, string Message)> Blamed { get; } = [];

    /// <summary>Describes a death that fails the run itself, because no test is to blame for it.</summary>
    public string? RunFault { get; set; }

    /// <summary>The jobs that run the tests that the host did not get to.</summary>
    public List<Job> FollowUpJobs { get; } = [];

    public void Blame(IEnumerable<TestEntry> tests, string message)
    {
        foreach (var test in tests)
        {
            Blamed.Add((test, message));
        }
    }
}

/// <summary>Finds the test that killed a host.</summary>
/// <remarks>
/// xUnit and NUnit report from a thread of their own, so after a crash the journal may be some tests behind, and
/// several tests may have been running. In that case no test is blamed yet. The remaining tests run in a careful
/// batch, one at a time with an exact journal, where the culprit shows itself by crashing again.
/// </remarks>
internal sealed class CrashAnalyzer(int workers, int workerOffset)
{
    /// <summary>After this many deaths in a run, the tests that a dead host leaves get no new host.</summary>
    public const int MaxDeaths = 100;

    /// <summary>The same for hosts that die before any test has run, as when the assembly's set-up crashes.</summary>
    private readonly int maxDeathsWithoutProgress = 10 + (2 * workers);

    private int deaths;
    private int deathsWithoutProgress;

    /// <summary>The failure message of a test that killed its host.</summary>
    public static string KilledHostMessage(Crash crash) => $"The test host died while this test ran: {crash.Death}";

    /// <summary>The run's fault for a crash that could not be pinned on a test.</summary>
    public string UnexplainedMessage(Crash crash)
    {
        var when = "before any test was seen to run";
        if (crash.Suspects.Count > 0)
        {
            when = $"while {NamesOf(crash.Suspects)} ran, and not when they ran again";
        }

        return $"the host of worker {crash.Worker + workerOffset} died {when}: {crash.Death}";
    }

    /// <param name="missing">The batch's tests that have no result.</param>
    public CrashFindings Examine(BatchAccount account, BatchEnd end, string death, List<TestEntry> missing)
    {
        var running = end.Journal.Running.Select(span => span.Test).ToList();
        var crash = new Crash(account.Batch.Worker, death, Suspects: FindAmong(missing, running));
        var findings = new CrashFindings();
        if (end.TimedOut.Count > 0)
        {
            findings.Blame(FindAmong(missing, end.TimedOut), $"The test hung, and its host was ended: {death}");
        }
        else if (running.Count == 1 && end.JournalIsExact)
        {
            findings.Blame(crash.Suspects, KilledHostMessage(crash));
        }

        var remaining = missing.Except(findings.Blamed.Select(entry => entry.Test)).ToList();
        var hasCulprit = findings.Blamed.Count > 0;
        var madeProgress = account.HasResults || hasCulprit;

        // The cause is a teardown, or a set-up that the next host will meet again. Running the remaining tests would
        // not explain it, because the tests that have finished do not run again.
        var diedOutsideTests =
            remaining.Count == 0 || (madeProgress && (crash.Suspects.Count == 0 || account.Batch.Careful));
        if (!hasCulprit && diedOutsideTests)
        {
            findings.RunFault = OutsideAnyTestMessage(crash, end);
        }

        CountDeath(madeProgress);
        if (deaths > MaxDeaths || (!madeProgress && deathsWithoutProgress > maxDeathsWithoutProgress))
        {
            GiveUp(remaining, crash, findings);
        }
        else if (account.Batch.Careful && !madeProgress)
        {
            Bisect(account.Job, remaining, crash, findings);
        }
        else if (remaining.Count > 0)
        {
            var isExplained = hasCulprit || findings.RunFault is not null;
            findings.FollowUpJobs.Add(account.Job.Remainder(remaining, isExplained ? null : crash));
        }

        Log(account.Batch, end, crash, findings);
        return findings;
    }

    private static string NamesOf(IEnumerable<TestEntry> tests) =>
        Words.FirstFew([.. tests.Select(test => test.FullName)]);

    /// <summary>
    /// Finds the missing tests that the journal's tests stand for. A row with a generated name, or one that could not
    /// be left out of the batch, stands for all missing rows of its method.
    /// </summary>
    private static List<TestEntry> FindAmong(List<TestEntry> missing, IEnumerable<TestEntry> journalled)
    {
        var found = new List<TestEntry>();
        foreach (var test in journalled)
        {
            var sameTest = missing.Find(other => other.Key == test.Key);
            if (sameTest is not null)
            {
                found.Add(sameTest);
            }
            else
            {
                found.AddRange(missing.Where(other => other.Method == test.Method));
            }
        }

        return [.. found.Distinct()];
    }

    private static void GiveUp(List<TestEntry> remaining, Crash crash, CrashFindings findings)
    {
        findings.Blame(
            remaining,
            $"This test has no result. So many hosts have died that no more are started. The last: {crash.Death}"
        );
        findings.RunFault ??= "too many hosts died; the tests that they left have failed";
    }

    private string OutsideAnyTestMessage(Crash crash, BatchEnd end)
    {
        var started = end.Journal.Tests;
        var after = started.Count > 0 ? $" after {started[^1].Test.FullName} had started" : "";
        return $"the host of worker {crash.Worker + workerOffset} died outside any test{after}: {crash.Death}";
    }

    private void CountDeath(bool madeProgress)
    {
        deaths++;
        if (!madeProgress)
        {
            deathsWithoutProgress++;
        }
    }

    /// <summary>No test had started, so a fixture is to blame. The classes run in halves until one is left.</summary>
    private void Bisect(Job job, List<TestEntry> remaining, Crash crash, CrashFindings findings)
    {
        var classes = remaining.GroupBy(test => test.Class).ToList();
        if (classes.Count <= 1)
        {
            foreach (var tests in classes)
            {
                findings.Blame(
                    tests,
                    $"The test host died before this test started, in a fixture of {tests.Key} or of the assembly: "
                        + crash.Death
                );
            }

            return;
        }

        // The run fails even if neither half crashes.
        findings.RunFault = UnexplainedMessage(crash);
        foreach (var half in classes.Chunk((classes.Count + 1) / 2))
        {
            findings.FollowUpJobs.Add(job.Remainder(half.SelectMany(tests => tests)));
        }
    }

    private void Log(Batch batch, BatchEnd end, Crash crash, CrashFindings findings)
    {
        if (!DiagnosticLog.IsOn)
        {
            return;
        }

        var blamed = findings.Blamed.Select(entry => entry.Test);
        var testsLeft = findings.FollowUpJobs.Sum(job => job.Units.Sum(unit => unit.Tests.Count));
        DiagnosticLog.Write(
            $"crash analysis of batch {batch.Id} (death {deaths} of the run, careful: {batch.Careful}, "
                + $"exact journal: {end.JournalIsExact}, timed out: {end.TimedOut.Count}): "
                + $"running [{NamesOf(crash.Suspects)}], blamed [{NamesOf(blamed)}], "
                + $"fault of the run: {findings.RunFault is not null}, "
                + $"{Words.Count(testsLeft, "test")} left for {Words.Count(findings.FollowUpJobs.Count, "careful job")}"
        );
    }
}
