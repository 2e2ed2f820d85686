using System.Globalization;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>What bounds a run's time, with the option that lifts it.</summary>
internal static class Advice
{
    /// <summary>Nobody wants advice that would save less.</summary>
    private const double Worthwhile = 2;

    /// <param name="measured">This run's times; the plan's estimates serve where it has none.</param>
    public static IEnumerable<string> For(Plan plan, Profile measured, RunOptions options, Machine machine)
    {
        var sizes = plan.Inventory.Classes.ToDictionary(
            testClass => testClass.Name,
            testClass => testClass.Tests.Count
        );
        double Seconds(Unit unit) =>
            unit.Tests.GroupBy(test => test.Class).ToList() is var parts
            && parts.TrueForAll(part => measured.Classes.ContainsKey(part.Key))
                ? parts.Sum(part => measured.Classes[part.Key].Seconds * part.Count() / sizes[part.Key])
            : plan.HasTimes ? unit.Seconds
            : 0;
        var units = plan.AllUnits.Select(unit => (Unit: unit, Seconds: Seconds(unit))).ToList();
        var (free, alone) = (
            units.Where(entry => !entry.Unit.Alone).Sum(entry => entry.Seconds),
            units.Where(entry => entry.Unit.Alone).Sum(entry => entry.Seconds)
        );
        var (longest, longestSeconds) = units
            .Where(entry => !entry.Unit.Alone)
            .DefaultIfEmpty()
            .MaxBy(entry => entry.Seconds);
        var workers = options.Workers.Count;
        var fair = free / workers;
        if (workers > 1 && alone >= Worthwhile && alone > Math.Max(fair, longestSeconds) / 4)
        {
            yield return $"markers bound the run: classes that must run alone take {Duration.Format(alone)}. ParallelIgnoreMarkers=true lifts the frameworks' markers";
        }

        if (workers > 1 && longestSeconds >= Worthwhile && longestSeconds > 1.25 * fair)
        {
            var time = $"{Duration.Format(longestSeconds)} against a fair share of {Duration.Format(fair)}";
            yield return longest.Marker is { } marker ? $"markers bound the run: {marker} keeps {time} in one host"
            : options.SplitThreshold is null && longest.MaySplit
                ? $"one class bounds the run: {longest.Name} takes {time}. ParallelSplitThreshold=auto splits it by test method"
            : $"one class bounds the run: {longest.Name} takes {time}";
            yield break;
        }

        var cpu = measured.Classes.Values.Sum(time => time.CpuSeconds);
        if (measured.Classes.Count > 0 && fair >= Worthwhile && cpu < free / 3 && !(measured.Load > 0.6))
        {
            var forecast = new Forecast(
                measured.Classes.Select(entry => (entry.Key, entry.Value.Seconds)),
                measured,
                longestSeconds
            );
            var (paying, _) = AutoWorkers.Choose(
                forecast,
                measured,
                Math.Min(WorkerCount.Max, units.Count),
                machine,
                discovered: true
            );
            var (now, then) = (
                forecast.On(workers, machine.Cpus, withDiscovery: true),
                forecast.On(paying, machine.Cpus, withDiscovery: true)
            );
            if (paying > workers && then < 0.8 * now)
            {
                yield return string.Create(
                    CultureInfo.InvariantCulture,
                    $"the tests mostly wait ({100 * cpu / (free + alone):0}% CPU): ParallelWorkers={paying} would pay, at about {Duration.Format(then + alone)}"
                );
            }
        }
    }
}
