using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.SharedQueue;

namespace ParallelTestSdk.Tool.Report;

/// <summary>One project's results, put together from the entries of its queue's log.</summary>
internal sealed class QueueResults
{
    private readonly Dictionary<string, SavedRun> runsByProcess = [];
    private readonly Dictionary<int, List<UnitResult>> resultsByUnit = [];
    private readonly HashSet<int> finishedUnits = [];

    /// <summary>The names of the tests whose failed results a re-run has replaced.</summary>
    private readonly HashSet<string> replacedFailures = [];

    /// <summary>What failed outside tests since the last re-run.</summary>
    public List<string> Faults { get; } = [];

    public int Count => resultsByUnit.Values.Sum(results => results.Count);

    /// <summary>The tests that failed, and did not fail again in a re-run.</summary>
    public List<string> MendedByRerun =>
        [.. replacedFailures.Except(NamesOfFailed(AllResults)).Order(StringComparer.Ordinal)];

    private IEnumerable<UnitResult> AllResults =>
        resultsByUnit.OrderBy(unit => unit.Key).SelectMany(unit => unit.Value);

    /// <summary>Whether all of a unit has run once. Its retries may still be open.</summary>
    public bool HasFinished(int unit) => finishedUnits.Contains(unit);

    /// <param name="run">The entry's saved run, if it has one.</param>
    public void Add(LogEntry entry, SavedRun? run)
    {
        if (entry.Kind == LogEntry.Rerun)
        {
            Faults.Clear();
        }
        else if (entry.Kind == LogEntry.Fault)
        {
            Faults.Add($"node {entry.Node}: {entry.Text}");
        }
        else if (run is not null)
        {
            AddResults(entry, run);
        }
    }

    /// <summary>A run for each process that took part, with those of its results that were not replaced.</summary>
    public List<SavedRun> Runs()
    {
        foreach (var run in runsByProcess.Values)
        {
            run.Results.Clear();
        }

        foreach (var result in AllResults)
        {
            result.ProcessRun.Results.Add(result.Saved);
        }

        return [.. runsByProcess.Values];
    }

    private static IEnumerable<string> NamesOfFailed(IEnumerable<UnitResult> results) =>
        results.Where(result => result.Saved.Outcome == Outcome.Failed).Select(result => result.Saved.Test.FullName);

    private void AddResults(LogEntry entry, SavedRun leaseRun)
    {
        if (!runsByProcess.TryGetValue(leaseRun.Identity.Id, out var processRun))
        {
            processRun = new SavedRun(leaseRun.Identity, $"node {entry.Node}") { Finished = true };
            runsByProcess[leaseRun.Identity.Id] = processRun;
        }

        processRun.Seconds = Math.Max(processRun.Seconds, leaseRun.Seconds);
        processRun.Batches.AddRange(leaseRun.Batches);
        foreach (var part in entry.Replaces)
        {
            RemoveReplacedResults(part);

            // A retry names no methods, and does not change whether its unit has finished.
            if (entry.Cut && part.Methods.Length > 0)
            {
                finishedUnits.Remove(part.Unit);
            }
            else if (part.Methods == UnitPart.All)
            {
                finishedUnits.Add(part.Unit);
            }
        }

        for (var index = 0; index < leaseRun.Results.Count; index++)
        {
            var result = new UnitResult(entry.Methods[index], leaseRun.Results[index], processRun);
            resultsByUnit[entry.Units[index]].Add(result);
        }
    }

    private void RemoveReplacedResults(UnitPart part)
    {
        resultsByUnit.TryAdd(part.Unit, []);
        var results = resultsByUnit[part.Unit];
        var methods = part.Methods == UnitPart.All ? null : MethodTable.Parse(part.Methods).ToHashSet();
        replacedFailures.UnionWith(NamesOfFailed(results.Where(IsReplaced)));
        results.RemoveAll(IsReplaced);

        bool IsReplaced(UnitResult result) => methods is null || methods.Contains(result.Method);
    }

    /// <param name="Method">The method's number in the <see cref="MethodTable"/>.</param>
    /// <param name="ProcessRun">The run of the process that committed the result.</param>
    private sealed record UnitResult(int Method, SavedResult Saved, SavedRun ProcessRun);
}
