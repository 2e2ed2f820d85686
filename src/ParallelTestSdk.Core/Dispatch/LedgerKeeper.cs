using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Keeps the ledger: sees that each expected test ends with a result, whatever became of its host.</summary>
internal sealed class LedgerKeeper(
    Ledger ledger,
    AttemptJudge attempts,
    CrashAnalyzer crashAnalyzer,
    EventStream events
)
{
    public void Reported(BatchAccount account, TestResult result)
    {
        // Else it is a row that the framework could not leave out of its method.
        if (ledger.Find(result.Test) is var listed && (listed is null || account.Holds(listed)))
        {
            Record(account, result, listed);
        }
    }

    /// <summary>Gives every test of an ended batch a result or a place in another job.</summary>
    public (List<Job> Jobs, bool Complete) Settle(BatchAccount account, BatchEnd end, bool stopped)
    {
        void Fail(TestEntry test, string message) =>
            Record(account, new(test, Outcome.Failed, Message: message), ledger.Find(test));
        var death = end.Death ?? (account.Missing(hostCompleted: true).Count > 0 ? end.InnerDeath : null);
        foreach (var span in end.Journal.Tests.Where(span => death is not null && span.End is not null))
        {
            if (ledger.Find(span.Test) is { } test && account.Awaits(test))
            {
                var lost =
                    span.Outcome == Outcome.Passed ? null : "The details of this result were lost when its host died.";
                Record(account, new(test, span.Outcome, span.End!.Value - span.Start, lost), test);
            }
        }

        var missing = account.Missing(hostCompleted: death is null);
        account.Batch.Tests.Except(missing).ToList().ForEach(ledger.Close);
        var findings = new CrashFindings { RunFault = death is null ? end.InnerDeath : null };
        if (death is null)
        {
            // In a retry, the failure that stands already is the better report.
            missing
                .FindAll(_ => account.Job.Attempt == 1)
                .ForEach(test => Fail(test, "This test has no result. Its host ended without reporting it."));
        }
        else if (!stopped)
        {
            findings = crashAnalyzer.Examine(
                account,
                end,
                death,
                account.Batch.IsWholeRequest ? [.. end.Journal.Running.Select(span => span.Test)] : missing
            );
            findings.Blamed.ForEach(entry => Fail(entry.Test, entry.Message));
        }

        if (account.Batch.IsWholeRequest && death is not null && !stopped)
        {
            findings.Rest.Clear();
            findings.RunFault =
                $"the host died{end.Journal.Running.Select(span => span.Test.FullName).ToList() switch { [] => "", var names => $" while {Words.Some(names)} ran" }}: {death}";
        }

        CloseInquiry(account, explained: death is not null);
        if (findings.RunFault is { } fault)
        {
            events.Emit(new RunFailed(fault));
        }

        return (findings.Rest, death is null && missing.Count == 0);
    }

    /// <param name="abandoned">The jobs that never ran.</param>
    public void Close(List<Job> abandoned, string? stoppedBecause)
    {
        foreach (var job in abandoned)
        {
            job.Retrying.ToList().ForEach(attempts.Abandon);
            if (job.Inquiry is { } crash)
            {
                events.Emit(new RunFailed(crashAnalyzer.Unexplained(crash)));
            }
        }

        attempts.SettleParked();
        var left = ledger.Open.ToList();
        foreach (var test in left)
        {
            events.Emit(
                stoppedBecause is null
                    ? new TestFinished(
                        new(test, Outcome.Failed, Message: "This test has no result. No worker was left to run it."),
                        0
                    )
                    : new TestFinished(new(test, Outcome.Skipped, Message: $"Not run: {stoppedBecause}."), 0)
                    {
                        NotRun = true,
                    }
            );
        }

        if (stoppedBecause is not null)
        {
            events.Emit(
                new RunFailed(
                    stoppedBecause
                        + (
                            left.Count > 0
                                ? $"; {Words.Count(left.Count, "test")} did not run: {Words.Some(left.ConvertAll(test => test.FullName))}"
                                : ""
                        )
                )
            );
        }
    }

    private void Record(BatchAccount account, TestResult result, TestEntry? listed)
    {
        var report = account.Record(result, listed);
        if (listed is not null)
        {
            ledger.Close(listed);
        }

        if (listed is not null && account.Job.Inquiry?.Suspects.Contains(listed) == true)
        {
            account.Suspended.Add(report);
        }
        else
        {
            attempts.Take(account, report);
        }
    }

    /// <summary>A crash that does not come again is its one suspect's, or else the run's.</summary>
    private void CloseInquiry(BatchAccount account, bool explained)
    {
        if (
            account.Job.Inquiry is { Suspects: [var suspect] } crash
            && !explained
            && account.Suspended.Count > 0
            && account.Suspended.TrueForAll(report => report.Result.Outcome != Outcome.Failed)
        )
        {
            account.Suspended[0] = account.Suspended[0] with
            {
                Result = new(
                    suspect,
                    Outcome.Failed,
                    Message: $"{CrashAnalyzer.Killed(crash)}\nIt did not crash the next host."
                ),
            };
        }
        else if (account.Job.Inquiry is { } other && !explained)
        {
            events.Emit(new RunFailed(crashAnalyzer.Unexplained(other)));
        }

        account.Suspended.ForEach(report => attempts.Take(account, report));
    }
}
