using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>
/// Carries events to the test platform, and turns its exceptions into faults. It also knows which tests still lack a
/// final result, without asking the dispatcher, whose state cannot be trusted after an exception.
/// </summary>
internal sealed class GuardedVerdict(Action<RunEvent> platform, OwnFaults faults)
{
    private const string Where = "reporting to the test platform";
    private const int NoWorker = 0;

    private readonly List<TestEntry> finished = [];
    private readonly List<AttemptFailed> failedAttempts = [];

    public void On(RunEvent happened)
    {
        if (happened is TestFinished test)
        {
            finished.Add(test.Result.Test);
        }
        else if (happened is AttemptFailed attempt)
        {
            failedAttempts.Add(attempt);
        }

        try
        {
            platform(happened);
        }
        catch (Exception error)
        {
            faults.Add(Where, error);
            if (happened is TestFinished lost)
            {
                PassWithoutPayload(lost);
            }
        }
    }

    /// <summary>A final result for each test that has none: its last failure, or else one that we make.</summary>
    /// <remarks>With skips, VSTest's summary line and a JUnit file would say that the run has passed.</remarks>
    public List<TestFinished> MissingResults(Inventory expected, string because)
    {
        var lastFailures = new Dictionary<string, AttemptFailed>();
        foreach (var attempt in failedAttempts)
        {
            lastFailures[attempt.Result.Test.Key] = attempt;
        }

        var results = new List<TestFinished>();
        foreach (var test in Unfinished(expected))
        {
            if (lastFailures.TryGetValue(test.Key, out var failure))
            {
                results.Add(new TestFinished(failure.Result, failure.Worker));
            }
            else
            {
                var result = new TestResult(
                    test,
                    Outcome.Failed,
                    Message: $"This test has no result, since {because}."
                );
                results.Add(new TestFinished(result, NoWorker));
            }
        }

        return results;
    }

    /// <summary>As in the ledger, a row that discovery did not list stands in for one of the same method.</summary>
    private List<TestEntry> Unfinished(Inventory expected)
    {
        var expectedKeys = expected.Tests.Select(test => test.Key).ToHashSet();
        var finishedKeys = finished.Select(test => test.Key).ToHashSet();
        var standInsByMethod = finished
            .Where(test => !expectedKeys.Contains(test.Key))
            .GroupBy(test => test.Method)
            .ToDictionary(rows => rows.Key, rows => rows.Count());
        var unfinished = new List<TestEntry>();
        foreach (var test in expected.Tests.Where(test => !finishedKeys.Contains(test.Key)))
        {
            if (standInsByMethod.GetValueOrDefault(test.Method) > 0)
            {
                standInsByMethod[test.Method]--;
            }
            else
            {
                unfinished.Add(test);
            }
        }

        return unfinished;
    }

    /// <summary>The host's own bytes are the likely cause, and the platform can make a result without them.</summary>
    private void PassWithoutPayload(TestFinished lost)
    {
        var result = new TestResult(lost.Result.Test, lost.Result.Outcome, lost.Result.Seconds, lost.Result.Message);
        faults.Guard(Where, () => platform(new TestFinished(result, lost.Worker) { At = lost.At }));
    }
}
