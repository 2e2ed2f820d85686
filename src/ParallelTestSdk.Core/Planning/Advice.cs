using System.Globalization;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>Tells the user what limited a run's speed, and which option would help.</summary>
internal static class Advice
{
    /// <summary>Nobody wants advice about less time than this.</summary>
    private const double MinSeconds = 2;

    /// <summary>A unit limits the run when it takes this many times a worker's fair share.</summary>
    private const double LongUnitFactor = 1.25;

    /// <summary>More workers are advised only if they would cut the run to this fraction of its time.</summary>
    private const double MaxTimeFraction = 0.8;

    /// <param name="measured">This run's times. The plan's estimates stand in where it has none.</param>
    public static IEnumerable<string> For(Plan plan, Profile measured, RunOptions options, Machine machine)
    {
        var work = Workload.Of(plan, measured, options.Workers.Count);
        if (IsLimitedByUnitsThatRunAlone(work))
        {
            yield return "markers bound the run: classes that must run alone take "
                + $"{Duration.Format(work.AloneSeconds)}. ParallelIgnoreMarkers=true lifts the frameworks' markers";
        }

        if (IsLimitedByLongestUnit(work))
        {
            yield return DescribeLongestUnit(work, options);
        }
        else if (SuggestMoreWorkers(work, measured, machine) is { } suggestion)
        {
            yield return suggestion;
        }
    }

    private static bool IsLimitedByUnitsThatRunAlone(Workload work)
    {
        var parallelPhase = Math.Max(work.FairShare, work.LongestSeconds);
        return work.Workers > 1 && work.AloneSeconds >= MinSeconds && work.AloneSeconds > parallelPhase / 4;
    }

    private static bool IsLimitedByLongestUnit(Workload work) =>
        work.Workers > 1 && work.LongestSeconds >= MinSeconds && work.LongestSeconds > LongUnitFactor * work.FairShare;

    private static string DescribeLongestUnit(Workload work, RunOptions options)
    {
        var longest = work.Longest!;
        var time = $"{Duration.Format(work.LongestSeconds)} against a fair share of {Duration.Format(work.FairShare)}";
        if (longest.Marker is { } order && Ties.IsOrder(order))
        {
            return $"order bounds the run: {order} keeps {time} in one host. ParallelIgnoreMarkers=true lifts it";
        }

        if (longest.Marker is { } marker)
        {
            return $"markers bound the run: {marker} keeps {time} in one host";
        }

        var finding = $"one class bounds the run: {longest.Name} takes {time}";
        if (options.SplitThreshold is null && longest.MaySplit)
        {
            return $"{finding}. ParallelSplitThreshold=auto splits it by test method";
        }

        return finding;
    }

    /// <summary>Tests that mostly wait can gain from more workers than there are CPUs.</summary>
    private static string? SuggestMoreWorkers(Workload work, Profile measured, Machine machine)
    {
        var cpuSeconds = measured.Classes.Values.Sum(time => time.CpuSeconds);
        var mostlyWaits = cpuSeconds < work.ParallelSeconds / 3 && !measured.CpusWereBusy;
        var isWorthAdvice = measured.Classes.Count > 0 && work.FairShare >= MinSeconds;
        if (!mostlyWaits || !isWorthAdvice)
        {
            return null;
        }

        DiagnosticLog.Write("advice: the tests mostly waited, so the next forecast asks if more workers would pay");
        var classes = measured.Classes.Select(entry => (entry.Key, entry.Value.Seconds));
        var forecast = new Forecast(classes, measured, work.LongestSeconds);
        var maxWorkers = Math.Min(WorkerCount.Max, work.UnitCount);
        var (bestWorkers, _) = AutoWorkers.Choose(forecast, measured, maxWorkers, machine, discovered: true);
        var secondsNow = forecast.SecondsOn(work.Workers, machine.Cpus, withDiscovery: true);
        var secondsAtBest = forecast.SecondsOn(bestWorkers, machine.Cpus, withDiscovery: true);
        var wouldPay = bestWorkers > work.Workers && secondsAtBest < MaxTimeFraction * secondsNow;
        if (!wouldPay)
        {
            return null;
        }

        var cpuPercent = 100 * cpuSeconds / (work.ParallelSeconds + work.AloneSeconds);
        return string.Create(
            CultureInfo.InvariantCulture,
            $"the tests mostly wait ({cpuPercent:0}% CPU): ParallelWorkers={bestWorkers} would pay, "
                + $"at about {Duration.Format(secondsAtBest + work.AloneSeconds)}"
        );
    }

    /// <summary>Where the time of a finished run went.</summary>
    private sealed class Workload(int workers)
    {
        public int Workers => workers;

        public int UnitCount { get; private set; }

        /// <summary>The sum of the units that may run side by side.</summary>
        public double ParallelSeconds { get; private set; }

        public double AloneSeconds { get; private set; }

        /// <summary>The longest of the units that may run side by side, or null if there are none.</summary>
        public Unit? Longest { get; private set; }

        public double LongestSeconds { get; private set; }

        public double FairShare => ParallelSeconds / Workers;

        public static Workload Of(Plan plan, Profile measured, int workers)
        {
            var classSizes = plan.Inventory.Classes.ToDictionary(entry => entry.Name, entry => entry.Tests.Count);
            var work = new Workload(workers);
            foreach (var unit in plan.AllUnits)
            {
                var estimate = plan.HasTimes ? unit.Seconds : 0;
                work.Add(unit, MeasuredSeconds(unit, measured, classSizes) ?? estimate);
            }

            return work;
        }

        /// <returns>Null if one of the unit's classes was not measured.</returns>
        private static double? MeasuredSeconds(Unit unit, Profile measured, Dictionary<string, int> classSizes)
        {
            double seconds = 0;
            foreach (var tests in unit.Tests.GroupBy(test => test.Class))
            {
                if (!measured.Classes.TryGetValue(tests.Key, out var time))
                {
                    return null;
                }

                // A piece of a split class gets its part of the class's time.
                seconds += time.Seconds * tests.Count() / classSizes[tests.Key];
            }

            return seconds;
        }

        private void Add(Unit unit, double seconds)
        {
            UnitCount++;
            if (unit.Alone)
            {
                AloneSeconds += seconds;
                return;
            }

            ParallelSeconds += seconds;
            if (Longest is null || seconds > LongestSeconds)
            {
                Longest = unit;
                LongestSeconds = seconds;
            }
        }
    }
}
