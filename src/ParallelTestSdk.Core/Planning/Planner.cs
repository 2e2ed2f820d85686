namespace ParallelTestSdk.Core;

/// <summary>Turns an inventory and the options into a plan.</summary>
internal static class Planner
{
    public static Plan Plan(Inventory inventory, RunOptions options, RuntimeLog log)
    {
        var estimates = new Estimates(inventory, log, options.UnknownRuntime);

        // VSTest's filters ignore letter case, so classes that differ only by it cannot be told apart.
        var units = inventory.Classes.GroupBy(testClass => testClass.Name, StringComparer.OrdinalIgnoreCase)
            .Select(group => new Unit(group.Key, [.. group.SelectMany(testClass => testClass.Tests)], group.Sum(estimates.Of)))
            .ToList();
        var workers = options.Workers.Count;
        var (shares, how) = options.GroupBy switch
        {
            GroupBy.Hash => (Grouping.ByHash(units, workers, options.Seed), "grouped by hash"),
            GroupBy.Count => (Grouping.ByWeight(units, workers, unit => unit.Tests.Count), "grouped by count"),
            _ => (Grouping.ByWeight(units, workers, unit => unit.Seconds), ByRuntime(estimates)),
        };
        return new(inventory, shares, how, estimates.AreTimes);
    }

    private static string ByRuntime(Estimates estimates) =>
        !estimates.AreTimes ? "grouped by count (no runtimes logged yet)"
        : estimates.Unlogged > 0 ? $"grouped by runtime ({Words.Classes(estimates.Unlogged)} not in the log)"
        : "grouped by runtime";
}
