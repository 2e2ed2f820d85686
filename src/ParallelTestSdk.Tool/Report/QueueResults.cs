using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.SharedQueue;

namespace ParallelTestSdk.Tool.Report;

/// <summary>One project's results, as the entries of its queue's log add up to them.</summary>
internal sealed class QueueResults
{
    private readonly Dictionary<string, SavedRun> nodes = [];
    private readonly Dictionary<int, List<Row>> units = [];
    private readonly HashSet<int> whole = [];
    private readonly HashSet<string> failedEarlier = [];

    /// <summary>What failed outside tests since the last re-run.</summary>
    public List<string> Faults { get; } = [];

    public int Count => units.Values.Sum(rows => rows.Count);

    /// <summary>The tests that failed, and did not when the run was run again.</summary>
    public List<string> MendedByRerun =>
        [
            .. failedEarlier
                .Except(Rows.Where(row => row.Result.Outcome == Outcome.Failed).Select(row => row.Result.Test.FullName))
                .Order(StringComparer.Ordinal),
        ];

    private IEnumerable<Row> Rows => units.OrderBy(unit => unit.Key).SelectMany(unit => unit.Value);

    /// <summary>Whether all of a unit has run once. Its retries may still be open.</summary>
    public bool Has(int unit) => whole.Contains(unit);

    /// <param name="run">The entry's saved run, if it has one.</param>
    public void Take(LogEntry entry, SavedRun? run)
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
            Add(entry, run);
        }
    }

    /// <summary>A run for each process that took part, with the results that count.</summary>
    public List<SavedRun> Runs()
    {
        nodes.Values.ToList().ForEach(node => node.Results.Clear());
        Rows.ToList().ForEach(row => row.Node.Results.Add(row.Result));
        return [.. nodes.Values];
    }

    private void Add(LogEntry entry, SavedRun run)
    {
        var node = nodes[run.Identity.Id] = nodes.GetValueOrDefault(run.Identity.Id)
            ?? new(run.Identity, $"node {entry.Node}") { Finished = true };
        node.Seconds = Math.Max(node.Seconds, run.Seconds);
        node.Batches.AddRange(run.Batches);
        foreach (var part in entry.Replaces)
        {
            var rows = units[part.Unit] = units.GetValueOrDefault(part.Unit) ?? [];
            var methods = part.Methods == UnitPart.All ? null : MethodTable.Parse(part.Methods).ToHashSet();
            bool GivesWay(Row row) => methods?.Contains(row.Method) != false;
            failedEarlier.UnionWith(
                rows.Where(row => GivesWay(row) && row.Result.Outcome == Outcome.Failed)
                    .Select(row => row.Result.Test.FullName)
            );
            rows.RemoveAll(GivesWay);
            if (entry.Cut && part.Methods.Length > 0)
            {
                whole.Remove(part.Unit);
            }
            else if (methods is null)
            {
                whole.Add(part.Unit);
            }
        }

        for (var index = 0; index < run.Results.Count; index++)
        {
            units[entry.Units[index]].Add(new(entry.Methods[index], run.Results[index], node));
        }
    }

    private sealed record Row(int Method, SavedResult Result, SavedRun Node);
}
