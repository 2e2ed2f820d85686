using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Replay;

/// <summary>Finds a replay's names among the discovered tests. Markers and groups do not apply: the replay says what runs together.</summary>
internal static class ReplayPlanner
{
    /// <returns>The plan, and the source that gives out its units in the order of the script.</returns>
    public static (Plan Plan, ReplaySource Source) Plan(ReplayScript script, Inventory discovered, SuiteFacts facts)
    {
        ILookup<string, TestEntry>[] lookups =
        [
            discovered.Tests.ToLookup(test => test.Class),
            discovered.Tests.ToLookup(test => test.Method),
            discovered.Tests.ToLookup(test => test.FullName),
        ];
        IEnumerable<TestEntry> Named(string name) =>
            lookups.SelectMany(lookup => lookup[name].Concat(lookup[name.Trim()]));

        var hosts = 0;
        ReplayBatch Resolve(ReplayHost host)
        {
            var tests = host.Tests.SelectMany(Named).Distinct().ToList();
            return new(host.Worker, host.Delay, new($"host {++hosts}", tests, tests.Count) { Serial = host.Serial });
        }

        // A replay that ran less than it names could be green for that reason alone.
        var unknown = script.Hosts.SelectMany(host => host.Tests).Distinct().Where(name => !Named(name).Any()).ToList();
        if (unknown.Count > 0)
        {
            throw new UserErrorException(
                UserErrorException.CannotApply,
                $"ParallelReplay names what {discovered.Assembly} does not have, or what the filter leaves out: {Words.Some(unknown)}."
            );
        }

        var steps = script.Steps.Select(step => step.Hosts.Select(Resolve).ToList()).ToList();
        var batches = steps.SelectMany(step => step).ToList();
        var inventory = new Inventory(discovered.Assembly, batches.SelectMany(batch => batch.Unit.Tests));
        var workers = batches.DistinctBy(batch => batch.Worker).Count();
        var plan = new Plan(
            inventory,
            batches.ConvertAll(batch => batch.Unit),
            workers,
            $"replaying {Words.Count(hosts, "host")} in {Words.Count(steps.Count, "step")}",
            HasTimes: false
        )
        {
            Shares =
            [
                .. Enumerable
                    .Range(1, script.Workers)
                    .Select(worker =>
                        batches.Where(batch => batch.Worker == worker).Select(batch => batch.Unit).ToList()
                    ),
            ],
        };
        return (plan, new ReplaySource(script, steps, facts));
    }
}
