using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Replay;

/// <summary>
/// Plans a replay, by finding its names among the discovered tests. Markers and groups do not apply, since the replay
/// says what runs together.
/// </summary>
internal static class ReplayPlanner
{
    /// <returns>The plan, and the source that gives out its units in the order of the script.</returns>
    public static (Plan Plan, ReplaySource Source) Plan(ReplayScript script, Inventory discovered, SuiteFacts facts)
    {
        var index = new NameIndex(discovered);
        CheckAllNamesExist(script, index, discovered.Assembly);

        var steps = ResolveSteps(script, index);
        var batches = steps.SelectMany(step => step).ToList();
        var inventory = new Inventory(discovered.Assembly, batches.SelectMany(batch => batch.Unit.Tests));
        var units = batches.ConvertAll(batch => batch.Unit);
        var workers = batches.DistinctBy(batch => batch.Worker).Count();
        var description = $"replaying {Words.Count(batches.Count, "host")} in {Words.Count(steps.Count, "step")}";
        DiagnosticLog.Write(description);

        var plan = new Plan(inventory, units, workers, description, HasTimes: false)
        {
            Shares = [.. Enumerable.Range(1, script.Workers).Select(worker => UnitsOf(worker, batches))],
        };
        return (plan, new ReplaySource(script, steps, facts));
    }

    /// <summary>A replay that ran less than it names could pass for that reason alone.</summary>
    private static void CheckAllNamesExist(ReplayScript script, NameIndex index, string assembly)
    {
        var names = script.Hosts.SelectMany(host => host.Tests).Distinct();
        var unknown = names.Where(name => !index.Find(name).Any()).ToList();
        if (unknown.Count > 0)
        {
            throw new UserErrorException(
                UserErrorException.CannotApply,
                $"ParallelReplay names what {assembly} does not have, "
                    + $"or what the filter leaves out: {Words.FirstFew(unknown)}."
            );
        }
    }

    private static List<List<ReplayBatch>> ResolveSteps(ReplayScript script, NameIndex index)
    {
        var steps = new List<List<ReplayBatch>>();
        var hostNumber = 0;
        foreach (var step in script.Steps)
        {
            var batches = new List<ReplayBatch>();
            foreach (var host in step.Hosts)
            {
                hostNumber++;
                var tests = host.Tests.SelectMany(index.Find).Distinct().ToList();
                var unit = new Unit($"host {hostNumber}", tests, Seconds: tests.Count) { Serial = host.Serial };
                batches.Add(new ReplayBatch(host.Worker, host.Delay, unit));
            }

            steps.Add(batches);
        }

        return steps;
    }

    private static List<Unit> UnitsOf(int worker, List<ReplayBatch> batches) =>
        [.. batches.Where(batch => batch.Worker == worker).Select(batch => batch.Unit)];

    /// <summary>Finds tests by the full name of their class, their method or themselves.</summary>
    private sealed class NameIndex(Inventory discovered)
    {
        private readonly ILookup<string, TestEntry>[] lookups =
        [
            discovered.Tests.ToLookup(test => test.Class),
            discovered.Tests.ToLookup(test => test.Method),
            discovered.Tests.ToLookup(test => test.FullName),
        ];

        public IEnumerable<TestEntry> Find(string name) =>
            lookups.SelectMany(lookup => lookup[name].Concat(lookup[name.Trim()]));
    }
}
