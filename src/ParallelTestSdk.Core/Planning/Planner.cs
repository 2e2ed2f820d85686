using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>Turns an inventory and what is known of it into a plan.</summary>
internal sealed class Planner(RunOptions options, RuntimeLog log, Profile profile, SuiteFacts facts, Machine machine)
{
    /// <summary>A queue's extra hosts are cheap insurance once a worker's share is this many times a host's cost.</summary>
    private const double QueuePaysFrom = 150;

    public Plan Plan(Inventory inventory)
    {
        var estimates = new Estimates(inventory, log, options.UnknownRuntime);
        var warnings = new List<string>();
        var units = UnitBuilder.Build(inventory, estimates, facts, options.Isolation, Deal, warnings);
        var covered = estimates.AreTimes && estimates.UnloggedShare <= 0.1;
        var classes = units.Count;
        if (options.SplitThreshold is { } threshold && estimates.AreTimes)
        {
            units = Splitter.Split(units, threshold, options.Workers.Count, profile);
        }

        var (workers, why) =
            options.Workers.IsAuto && options.GroupBy is GroupBy.Auto or GroupBy.Queue
                ? AutoWorkers.Choose(
                    covered
                        ? new(
                            inventory.Classes.Select(entry => (entry.Name, estimates.Of(entry))),
                            profile,
                            units.Select(unit => unit.Seconds).DefaultIfEmpty().Max()
                        )
                        : null,
                    profile,
                    options.Workers.Count,
                    machine,
                    discovered: true
                )
                : (options.Workers.Count, null);

        var first =
            options.Faults.LastFailed == LastFailed.First
                ? units.FindAll(unit => unit.Tests.Any(test => profile.Failed.Contains(test.Method)))
                : [];
        var firstNames = first.Select(unit => unit.Name).ToHashSet();
        var (alone, free) = (
            units.FindAll(unit => unit.Alone && !firstNames.Contains(unit.Name)),
            units.FindAll(unit => !unit.Alone && !firstNames.Contains(unit.Name))
        );
        var queueBecause =
            options.GroupBy == GroupBy.Queue ? ""
            : options.GroupBy != GroupBy.Auto || workers == 1 || free.Count <= workers ? null
            : !estimates.AreTimes ? " (no runtimes logged yet)"
            : !covered ? $" ({Words.Classes(estimates.Unlogged)} not in the log)"
            : free.Sum(unit => unit.Seconds) / workers > QueuePaysFrom * profile.HostCost
                ? " (a long run, where times drift)"
            : null;
        var shares =
            queueBecause is not null ? null
            : options.GroupBy == GroupBy.Auto && estimates.AreTimes
                ? Grouping.ByWeight(free, workers, unit => unit.Seconds, StartsAfter)
            : Deal(free, workers);
        var used = Math.Min(
            workers,
            Math.Max(
                alone.Count > 0 ? 1 : 0,
                Math.Max(first.Count, shares?.Count(share => share.Count > 0) ?? free.Count)
            )
        );
        string?[] how =
        [
            queueBecause is null ? Grouped(estimates) : $"grouped by queue{queueBecause}",
            units.Count > classes ? "slow classes split" : null,
            first.Count > 0 ? "last run's failures first" : null,
            alone.Count > 0
                ? $"{Words.Classes(alone.Sum(unit => unit.Tests.DistinctBy(test => test.Class).Count()))} alone at the end"
                : null,
            why,
        ];
        return new(inventory, free, used, string.Join("; ", how.OfType<string>()), estimates.AreTimes)
        {
            Shares = shares,
            First = first,
            Alone = alone,
            HostCost = profile.HostCost,
            Warnings = warnings,
        };
    }

    /// <summary>Workers start their first hosts in waves, as many at once as there are CPUs, unless each has a set-up to run.</summary>
    private double StartsAfter(int index) =>
        options.Isolation.WorkerSetup is null ? index / machine.Cpus * profile.WaveCost : 0;

    private List<Unit>[] Deal(IEnumerable<Unit> units, int count) =>
        options.GroupBy switch
        {
            GroupBy.Hash => Grouping.ByHash(units, count, options.Seed),
            GroupBy.Count => Grouping.ByWeight(units, count, unit => unit.Tests.Count),
            _ => Grouping.ByWeight(units, count, unit => unit.Seconds),
        };

    private string Grouped(Estimates estimates) =>
        options.GroupBy switch
        {
            GroupBy.Hash => "grouped by hash",
            GroupBy.Count => "grouped by count",
            _ when !estimates.AreTimes => "grouped by count (no runtimes logged yet)",
            _ => "grouped by runtime"
                + (estimates.Unlogged > 0 ? $" ({Words.Classes(estimates.Unlogged)} not in the log)" : ""),
        };
}
