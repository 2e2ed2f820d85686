using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Finds the worker whose tests keep failing while they pass elsewhere, as with a broken database.</summary>
internal sealed class WorkerHealth
{
    private const int Evidence = 3;

    private readonly Dictionary<int, Record> records = [];

    public void FirstAttempt(int worker, bool failed)
    {
        Of(worker).Results++;
        Of(worker).Failures += failed ? 1 : 0;
    }

    public void RetryPending(int worker) => Of(worker).Pending++;

    public void RetryEnded(int worker, bool? passedElsewhere)
    {
        Of(worker).Pending--;
        Of(worker).PassedElsewhere += passedElsewhere == true ? 1 : 0;
        Of(worker).FailedElsewhere += passedElsewhere == false ? 1 : 0;
    }

    /// <summary>Failing is quick, so until its retries are judged a worker like this would drain the queue.</summary>
    public bool IsInDoubt(int worker) =>
        Of(worker) is { Pending: > 0, Failures: >= Evidence } own && own.Failures * 4 >= own.Results;

    /// <returns>Why the worker is to be retired, or null.</returns>
    public string? Fault(int worker)
    {
        var own = Of(worker);
        if (
            own.PassedElsewhere < Evidence
            || own.PassedElsewhere < 2 * own.FailedElsewhere
            || own.Failures * 4 < own.Results
        )
        {
            return null;
        }

        // Where tests fail as often on the others, they are flaky and the worker is not at fault.
        var others = records.Where(entry => entry.Key != worker).Select(entry => entry.Value).ToList();
        return
            (double)own.Failures / own.Results
            > 3.0 * others.Sum(other => other.Failures) / Math.Max(1, others.Sum(other => other.Results))
            ? $"{Words.Count(own.PassedElsewhere, "test")} failed on it and passed on another"
            : null;
    }

    private Record Of(int worker) => records.TryGetValue(worker, out var record) ? record : records[worker] = new();

    private sealed class Record
    {
        public int Results { get; set; }

        public int Failures { get; set; }

        public int Pending { get; set; }

        public int PassedElsewhere { get; set; }

        public int FailedElsewhere { get; set; }
    }
}
