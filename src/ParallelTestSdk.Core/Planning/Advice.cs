using System.Globalization;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>When a run started its first batch and when it ended, in seconds since the coordinator's start.</summary>
internal readonly record struct RunSpan(double FirstBatchAt, double EndedAt);

/// <summary>
/// Tells the user what limited a run's speed. An option is named only if the forecast with it beats that run.
/// </summary>
/// <param name="measured">This run's times. The plan's estimates stand in where it has none.</param>
internal sealed class Advice(Plan plan, Profile measured, RunOptions options, Machine machine, RunSpan run)
{
    /// <summary>Nobody wants advice about less time than this.</summary>
    private const double MinSeconds = 2;

    /// <summary>A unit limits the run when it takes this many times a worker's fair share.</summary>
    private const double LongUnitFactor = 1.25;

    /// <summary>An option is advised only if it would cut the run to this fraction of its time.</summary>
    private const double MaxTimeFraction = 0.85;

    private readonly Workload work = new(plan, measured, WorkersToShare(plan, measured, options, machine));

    private Forecast Forecast => new(work.Classes, measured, machine.Cpus, maxOtherCpu: double.MaxValue);

    private bool IsLimitedByUnitsThatRunAlone =>
        work.Workers > 1
        && work.AloneSeconds >= MinSeconds
        && work.AloneSeconds > Math.Max(work.FairShare, work.LongestSeconds) / 4;

    private bool IsLimitedByLongestUnit =>
        work.Workers > 1
        && work.LongestSeconds >= MinSeconds
        && work.LongestSeconds > LongUnitFactor * work.FairShare
        && !work.LongestIsPiece;

    public IEnumerable<string> Lines()
    {
        if (IsLimitedByUnitsThatRunAlone)
        {
            var finding =
                $"markers bound the run: classes that must run alone take {Duration.Format(work.AloneSeconds)}";
            yield return WouldGainWithoutMarkers()
                ? $"{finding}. ParallelIgnoreMarkers=true lifts the frameworks' markers"
                : finding;
        }

        if ((IsLimitedByLongestUnit ? DescribeLongestUnit() : SuggestMoreWorkers()) is { } line)
        {
            yield return line;
        }
    }

    /// <summary>The ceiling of <c>fastest</c> is no number among which the work should have been shared.</summary>
    private static int WorkersToShare(Plan plan, Profile measured, RunOptions options, Machine machine) =>
        options.Workers.IsFastest ? Math.Max(machine.Cpus, measured.Workers ?? plan.Workers) : options.Workers.Count;

    private string? DescribeLongestUnit()
    {
        var longest = work.Longest!;
        var time = $"{Duration.Format(work.LongestSeconds)} against a fair share of {Duration.Format(work.FairShare)}";
        if (longest.Marker is { } order && Ties.IsOrder(order))
        {
            var remedy = WouldGainWithoutMarkers() ? ". ParallelIgnoreMarkers=true lifts it" : "";
            return $"order bounds the run: {order} keeps {time} in one host{remedy}";
        }

        if (longest.Marker is { } marker)
        {
            return $"markers bound the run: {marker} keeps {time} in one host";
        }

        if (options.SplitsWhereItPays && longest.MaySplit)
        {
            // Its methods have times now, so the next run splits it if that pays.
            return null;
        }

        var finding = $"one class bounds the run: {longest.Name} takes {time}";
        if (ChooseFastest() is not { } fastest)
        {
            return finding;
        }

        var splitsIt = longest.MaySplit && !fastest.Units.Exists(unit => unit.Name == longest.Name);
        return $"{finding}. ParallelWorkers=fastest would {(splitsIt ? "split it and " : "")}{Describe(fastest)}";
    }

    /// <summary>Tests that mostly wait can gain from more workers than there are CPUs.</summary>
    private string? SuggestMoreWorkers()
    {
        if (work.FairShare < MinSeconds)
        {
            return null;
        }

        var cpuFraction =
            measured.Classes.Values.Sum(time => time.CpuSeconds) / (work.ParallelSeconds + work.AloneSeconds);
        if (cpuFraction > 0.5 || ChooseFastest() is not { } fastest || fastest.Workers <= plan.Workers)
        {
            return null;
        }

        return string.Create(
            CultureInfo.InvariantCulture,
            $"the tests mostly wait ({100 * cpuFraction:0}% CPU): ParallelWorkers=fastest would {Describe(fastest)}"
        );
    }

    /// <returns>What the next run would do under <c>fastest</c>, or null if that is not worth advice.</returns>
    private WorkerChoice? ChooseFastest()
    {
        // The forecast takes the workers for evenly loaded, which they are not under Count or Hash.
        if (options.Workers.IsFastest || options.GroupBy is GroupBy.Count or GroupBy.Hash || !Forecast.KnowsCpuTime)
        {
            return null;
        }

        DiagnosticLog.Write("advice: the next forecast asks if ParallelWorkers=fastest would pay");
        var chooser = new WorkerChooser(
            options with
            {
                Workers = WorkerCount.Fastest(machine.Cpus),
            },
            measured,
            machine
        );
        var choice = chooser.Choose(work.WholeUnits, work.Classes, hasTimes: true);

        // A promise must hold on a machine that stays as loaded as it was.
        var seconds = Forecast.SecondsOn(choice.Units, choice.Workers);
        return BeatsThisRun(seconds) ? choice with { Seconds = seconds } : null;
    }

    private bool WouldGainWithoutMarkers()
    {
        var classes = work.Classes.ConvertAll(entry => new Unit(entry.Name, [], entry.Seconds));
        return !options.Isolation.IgnoreMarkers && BeatsThisRun(Forecast.SecondsOn(classes, work.Workers));
    }

    /// <summary>It must beat this run's forecast too, or the gain is only that the next run has a log.</summary>
    private bool BeatsThisRun(double forecastSeconds)
    {
        var asPlanned = Forecast.SecondsOn(work.Units, Math.Max(1, plan.Workers));
        return WallSeconds(forecastSeconds) < MaxTimeFraction * Math.Min(run.EndedAt, WallSeconds(asPlanned));
    }

    /// <summary>What came before the first batch, which includes the user's set-up, will take as long again.</summary>
    private double WallSeconds(double forecastSeconds) =>
        run.FirstBatchAt + forecastSeconds - Forecast.DiscoverySeconds;

    private string Describe(WorkerChoice choice) =>
        $"take about {Duration.Format(WallSeconds(choice.Seconds!.Value))}, on {Words.Count(choice.Workers, "worker")}";
}
