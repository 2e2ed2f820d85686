using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Makes sure that each test in the ledger ends with a result, whatever becomes of its host.</summary>
internal sealed class LedgerKeeper(
    Ledger ledger,
    AttemptJudge attempts,
    CrashAnalyzer crashAnalyzer,
    SafetyNet safetyNet,
    EventStream events
)
{
    private const int NoWorker = 0;

    private readonly UnlistedResults unlisted = new(ledger, safetyNet.IsOneOfSeveralNodes);

    /// <summary>
    /// Drops the result of a test outside the batch. That is a row that the framework could not leave out of its
    /// method, or a test that only a wide selection brought along.
    /// </summary>
    public void Reported(BatchAccount account, TestResult result)
    {
        var listed = ledger.Find(result.Test);
        var counts = listed is null ? unlisted.Accept(account, result) : account.Contains(listed);
        if (counts)
        {
            Record(account, result, listed);
        }
        else if (listed is not null && account.Job.Width == SelectionWidth.Exact && !account.HasClass(listed.Class))
        {
            safetyNet.SelectionIgnored(listed);
        }
    }

    /// <summary>Gives every test of a batch that has ended either a result or a place in another job.</summary>
    /// <param name="stopped">We ended the host ourselves, so its death and its missing results need no cause.</param>
    /// <returns>The jobs for the tests that must still run, and whether the host completed with all results.</returns>
    public (List<Job> FollowUpJobs, bool IsComplete) Settle(BatchAccount account, BatchEnd end, bool stopped)
    {
        var death = DeathOf(account, end);
        if (death is not null)
        {
            RecoverResults(account, end.Journal);
        }

        var missing = account.Missing(hostCompleted: death is null);
        foreach (var test in account.Batch.Tests.Except(missing))
        {
            ledger.Close(test);
        }

        var findings = new CrashFindings();
        if (death is null)
        {
            findings.RunFault = end.InnerDeath;
            if (!stopped && missing.Count > 0)
            {
                findings.FollowUpJobs.AddRange(SettleUnreported(account, end, missing));
            }
        }
        else if (!stopped)
        {
            findings = ExamineDeath(account, end, death, missing);
        }

        JudgeSuspects(account, diedAgain: death is not null);
        if (findings.RunFault is { } fault)
        {
            events.Emit(new RunFailed(fault));
        }

        return (findings.FollowUpJobs, IsComplete: death is null && missing.Count == 0);
    }

    /// <summary>Gives a final result to every test that still has none, when the run is over.</summary>
    /// <param name="abandoned">The jobs that never ran.</param>
    public void Close(List<Job> abandoned, string? stoppedBecause)
    {
        foreach (var job in abandoned)
        {
            foreach (var failure in job.Retrying)
            {
                attempts.Abandon(failure);
            }

            if (job.CrashToExplain is { } crash)
            {
                events.Emit(new RunFailed(crashAnalyzer.UnexplainedMessage(crash)));
            }
        }

        attempts.MakeParkedFinal();
        var neverRun = ledger.Open.ToList();
        if (stoppedBecause is null)
        {
            FailForLackOfWorkers(neverRun);
        }
        else
        {
            SkipAfterStop(neverRun, stoppedBecause);
        }
    }

    /// <summary>The death of a host's inner test process counts as the host's own if it cost results.</summary>
    private static string? DeathOf(BatchAccount account, BatchEnd end)
    {
        if (end.Death is not null)
        {
            return end.Death;
        }

        var lacksResults = account.Missing(hostCompleted: true).Count > 0;
        return lacksResults ? end.InnerDeath : null;
    }

    /// <summary>Records the tests that the journal shows as finished, but whose results died with the host.</summary>
    private void RecoverResults(BatchAccount account, HostJournal journal)
    {
        foreach (var span in journal.Tests)
        {
            if (span.End is { } endedAt && ledger.Find(span.Test) is { } test && account.Awaits(test))
            {
                var message =
                    span.Outcome == Outcome.Passed ? null : "The details of this result were lost when its host died.";
                Record(account, new TestResult(test, span.Outcome, endedAt - span.Start, message), test);
            }
        }
    }

    /// <returns>The job that gives the tests another chance, if there is one.</returns>
    private List<Job> SettleUnreported(BatchAccount account, BatchEnd end, List<TestEntry> missing)
    {
        // A test that started was selected. Its lost result may be a failure, which another run must not hide.
        var startedKeys = end.Journal.Tests.Select(span => span.Test.Key).ToHashSet();
        var started = missing.FindAll(test => startedKeys.Contains(test.Key));
        FailUnreported(account, started, "This test has no result. Its host started it, but did not report it.");

        var unstarted = missing.FindAll(test => !startedKeys.Contains(test.Key));
        if (unstarted.Count == 0)
        {
            return [];
        }

        // Some frameworks cannot be told to go on after a failure. Each round is smaller, so this ends.
        var mayHaveStoppedItself = account.HasFailures && unstarted.Count < account.Batch.Tests.Count;
        if (mayHaveStoppedItself && account.Job.Width == SelectionWidth.Exact)
        {
            return [account.Job.Remainder(unstarted) with { Careful = account.Job.Careful }];
        }

        if (safetyNet.Widen(account.Job, unstarted, end.Refusal) is { } wider)
        {
            return [wider];
        }

        if (account.Job.Attempt == 1)
        {
            SettleVanished(account, unstarted);
        }

        return [];
    }

    /// <summary>Fails the tests that no selection found, unless a plain run reported them under other names.</summary>
    private void SettleVanished(BatchAccount account, List<TestEntry> tests)
    {
        var ranPlainly = account.Job.Width == SelectionWidth.Everything;
        if (!ranPlainly || account.ResultsOfUnknownClasses < tests.Count)
        {
            FailUnreported(account, tests, safetyNet.GiveUp(account.Job, tests));
            return;
        }

        safetyNet.NamesDiffered(tests);
        foreach (var test in tests)
        {
            ledger.Close(test);
        }
    }

    private void FailUnreported(BatchAccount account, IEnumerable<TestEntry> tests, string message)
    {
        // In a retry, the failure of the earlier attempt is the better report.
        if (account.Job.Attempt != 1)
        {
            return;
        }

        foreach (var test in tests)
        {
            Fail(account, test, message);
        }
    }

    private CrashFindings ExamineDeath(BatchAccount account, BatchEnd end, string death, List<TestEntry> missing)
    {
        // For the user's unchanged request no tests are known, except those that the journal shows.
        var running = end.Journal.Running.Select(span => span.Test).ToList();
        var isWholeRequest = account.Batch.IsWholeRequest;
        var findings = crashAnalyzer.Examine(account, end, death, isWholeRequest ? running : missing);
        foreach (var (test, message) in findings.Blamed)
        {
            Fail(account, test, message);
        }

        if (isWholeRequest || account.Job.Width == SelectionWidth.Everything)
        {
            // Its remaining tests cannot be selected for another host, so the death fails the run.
            var unreached = findings.FollowUpJobs.SelectMany(job => job.Tests).Where(account.Awaits);
            FailUnreported(account, unreached, $"This test has no result. The host of the plain run died: {death}");
            findings.FollowUpJobs.Clear();
            var names = running.ConvertAll(test => test.FullName);
            var when = names.Count > 0 ? $" while {Words.FirstFew(names)} ran" : "";
            findings.RunFault = $"the host died{when}: {death}";
        }

        return findings;
    }

    private void Fail(BatchAccount account, TestEntry test, string message) =>
        Record(account, new TestResult(test, Outcome.Failed, Message: message), ledger.Find(test));

    private void Record(BatchAccount account, TestResult result, TestEntry? listed)
    {
        var reported = account.Record(result, listed);
        if (listed is not null)
        {
            ledger.Close(listed);
        }

        var isSuspect = listed is not null && account.Job.CrashToExplain?.Suspects.Contains(listed) == true;
        if (isSuspect)
        {
            account.SuspectResults.Add(reported);
        }
        else
        {
            attempts.Take(account, reported);
        }
    }

    /// <summary>Judges the results that were held back because their tests are suspected of an earlier crash.</summary>
    private void JudgeSuspects(BatchAccount account, bool diedAgain)
    {
        if (account.Job.CrashToExplain is { } crash && !diedAgain)
        {
            BlameUnrepeatedCrash(account, crash);
        }

        foreach (var reported in account.SuspectResults)
        {
            attempts.Take(account, reported);
        }
    }

    /// <summary>
    /// A crash that did not happen again must still fail something. If it has one suspect, and that test ran without
    /// failing, the test fails. Otherwise the run does.
    /// </summary>
    private void BlameUnrepeatedCrash(BatchAccount account, Crash crash)
    {
        var results = account.SuspectResults;
        var ranWithoutFailing =
            results.Count > 0 && results.TrueForAll(reported => reported.Result.Outcome != Outcome.Failed);
        if (crash.Suspects is [var suspect] && ranWithoutFailing)
        {
            DiagnosticLog.Write($"batch {account.Batch.Id} did not crash again, so the only suspect is blamed");
            var message = $"{CrashAnalyzer.KilledHostMessage(crash)}\nIt did not crash the next host.";
            results[0] = results[0] with { Result = new TestResult(suspect, Outcome.Failed, Message: message) };
        }
        else
        {
            events.Emit(new RunFailed(crashAnalyzer.UnexplainedMessage(crash)));
        }
    }

    private void FailForLackOfWorkers(List<TestEntry> tests)
    {
        const string Message = "This test has no result. No worker was left to run it.";
        foreach (var test in tests)
        {
            events.Emit(new TestFinished(new TestResult(test, Outcome.Failed, Message: Message), NoWorker));
        }
    }

    private void SkipAfterStop(List<TestEntry> tests, string stoppedBecause)
    {
        foreach (var test in tests)
        {
            var result = new TestResult(test, Outcome.Skipped, Message: $"Not run: {stoppedBecause}.");
            events.Emit(new TestFinished(result, NoWorker) { NotRun = true });
        }

        var fault = stoppedBecause;
        if (tests.Count > 0)
        {
            var names = Words.FirstFew(tests.ConvertAll(test => test.FullName));
            fault += $"; {Words.Count(tests.Count, "test")} did not run: {names}";
        }

        events.Emit(new RunFailed(fault));
    }
}
