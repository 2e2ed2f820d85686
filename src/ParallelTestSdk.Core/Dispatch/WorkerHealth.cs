using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Finds the worker whose tests keep failing while they pass elsewhere, as with a broken database.</summary>
internal sealed class WorkerHealth
{
    /// <summary>A worker is at fault only if its tests fail more than this many times as often as others' do.</summary>
    public const double MinFailureRateFactor = 3.0;

    /// <summary>Fewer tests than this prove nothing about a worker.</summary>
    private const int MinEvidence = 3;

    private readonly Dictionary<int, Tally> tallies = [];

    public void CountFirstAttempt(int worker, bool failed)
    {
        var tally = TallyOf(worker);
        tally.Results++;
        if (failed)
        {
            tally.Failures++;
        }
    }

    public void RetryPending(int worker) => TallyOf(worker).PendingRetries++;

    /// <param name="worker">The worker on which the first attempt failed.</param>
    /// <param name="passedElsewhere">Null if the retry did not run on another worker.</param>
    public void RetryEnded(int worker, bool? passedElsewhere)
    {
        var tally = TallyOf(worker);
        tally.PendingRetries--;
        if (passedElsewhere == true)
        {
            tally.PassedElsewhere++;
        }
        else if (passedElsewhere == false)
        {
            tally.FailedElsewhere++;
        }
    }

    /// <summary>
    /// Whether many of the worker's tests have failed and their retries are still open. Failing is quick, so a broken
    /// worker would drain the queue before the retries have shown that it is broken.
    /// </summary>
    public bool IsSuspect(int worker)
    {
        var tally = TallyOf(worker);
        return tally.PendingRetries > 0 && tally.Failures >= MinEvidence && tally.AtLeastAQuarterFailed;
    }

    /// <returns>Null unless the worker has proved to be broken.</returns>
    public string? ReasonToRetire(int worker)
    {
        var own = TallyOf(worker);
        var mostPassElsewhere = own.PassedElsewhere >= MinEvidence && own.PassedElsewhere >= 2 * own.FailedElsewhere;
        if (!mostPassElsewhere || !own.AtLeastAQuarterFailed)
        {
            return null;
        }

        // If tests fail about as often on the other workers, they are flaky and this worker is not at fault.
        var others = tallies.Where(entry => entry.Key != worker).Select(entry => entry.Value).ToList();
        var othersFailures = others.Sum(other => other.Failures);
        var othersResults = Math.Max(1, others.Sum(other => other.Results));
        var failureRate = (double)own.Failures / own.Results;
        if (failureRate > MinFailureRateFactor * othersFailures / othersResults)
        {
            return $"{Words.Count(own.PassedElsewhere, "test")} failed on it and passed on another";
        }

        return null;
    }

    /// <summary>The worker's counts, for the diagnostic log.</summary>
    public string Describe(int worker)
    {
        var tally = TallyOf(worker);
        return $"{tally.Failures} of {tally.Results} first attempts failed; of their retries {tally.PendingRetries} "
            + $"are open, {tally.PassedElsewhere} passed elsewhere and {tally.FailedElsewhere} failed elsewhere";
    }

    private Tally TallyOf(int worker)
    {
        if (!tallies.TryGetValue(worker, out var tally))
        {
            tally = new Tally();
            tallies[worker] = tally;
        }

        return tally;
    }

    /// <summary>Counts one worker's first attempts, and what became of the first retries of its failures.</summary>
    private sealed class Tally
    {
        public int Results { get; set; }

        public int Failures { get; set; }

        public int PendingRetries { get; set; }

        public int PassedElsewhere { get; set; }

        public int FailedElsewhere { get; set; }

        public bool AtLeastAQuarterFailed => Failures * 4 >= Results;
    }
}
