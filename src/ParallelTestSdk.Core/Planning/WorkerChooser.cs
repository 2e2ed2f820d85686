using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>
/// Resolves <c>ParallelWorkers</c>. <c>auto</c> is one worker for each usable CPU, or fewer if more would not pay.
/// <c>fastest</c> also considers more, and splits slow classes for each number that it considers.
/// </summary>
internal sealed class WorkerChooser(RunOptions options, Profile profile, Machine machine)
{
    public const string MoreWouldNotPay = "more workers would not pay";

    private const string OneForEachCpu = "one worker for each usable CPU";

    /// <summary>What <c>fastest</c> assumes of a host until one has been measured.</summary>
    private const long AssumedPeakBytes = 512L << 20;

    /// <summary>A suite is called short when its tests take less than the cost of this many hosts.</summary>
    private const double ShortSuiteInHostCosts = 8;

    /// <summary>Above this average number of classes at once, a host counts as using several threads.</summary>
    private const double ThreadedOverlap = 1.3;

    /// <summary>Above this count, only every few are tried, since neighbours hardly differ.</summary>
    private const int MaxCountInSingleSteps = 16;

    /// <summary>
    /// Other processes that use over this many times the tests' own CPU time are taken for an unrelated load. Too few
    /// workers cost far more than too many.
    /// </summary>
    private const double MaxOtherCpuFactor = 4;

    private readonly long peakBytes = profile.Classes.Values.Select(time => time.PeakBytes).DefaultIfEmpty().Max();

    /// <summary>The fewest workers are chosen whose forecast is within this factor of the best.</summary>
    public double Margin => IsFastest ? 1.03 : 1.08;

    public int MinWorkers { get; init; } = 1;

    private bool IsFastest => options.Workers.IsFastest;

    private bool MayUseQueue => options.GroupBy is GroupBy.Auto or GroupBy.Queue;

    /// <summary>The count that <c>auto</c> starts from.</summary>
    private int Cpus => IsFastest ? Math.Min(options.Workers.Count, machine.Cpus) : options.Workers.Count;

    /// <param name="units">No class is split yet.</param>
    /// <param name="classes">Null when the log does not cover the suite.</param>
    /// <param name="hasTimes">Whether the units' seconds are times, by which a class can be split.</param>
    public WorkerChoice Choose(List<Unit> units, List<(string Name, double Seconds)>? classes, bool hasTimes)
    {
        List<Unit> SplitFor(int workers) => hasTimes ? Split(units, workers, logs: true) : units;

        // A class's worker under Hash depends on the count, which must therefore not follow the times.
        var followsTimes = IsFastest ? options.GroupBy != GroupBy.Hash : options.Workers.IsAuto && MayUseQueue;
        if (!followsTimes)
        {
            return new WorkerChoice(Cpus, SplitFor(Cpus), Why: null);
        }

        var withinCpus = machine.HostsThatFit(peakBytes, Cpus);
        if (DiagnosticLog.IsOn)
        {
            var considered = options.Workers.Count;
            PlanLog.WorkerLimit(machine.HostsThatFit(peakBytes, considered), considered, machine, peakBytes);
        }

        var forecast = classes is null ? null : new Forecast(classes, profile, machine.Cpus);
        if (forecast is null)
        {
            DiagnosticLog.Write("forecast: none, since the runtime log does not cover the suite");
            return WithRoomToGrow(new WorkerChoice(withinCpus, SplitFor(SplitCount(withinCpus)), WhyMax(withinCpus)));
        }

        var best = Search(forecast, units, Math.Min(MinWorkers, withinCpus), withinCpus);
        if (!IsFastest)
        {
            var why = best.Workers == withinCpus ? WhyMax(withinCpus) : WhyNotMore(best.Workers, forecast);
            return best with { Units = SplitFor(options.Workers.Count), Why = why };
        }

        if (!forecast.KnowsCpuTime && best.Workers == withinCpus)
        {
            DiagnosticLog.Write("forecast: this machine has not measured whether the tests wait or compute");
            var pieces = SplitFor(SplitCount(withinCpus));
            return WithRoomToGrow(best with { Units = pieces, Why = WhyMax(withinCpus) });
        }

        // What else used the CPUs may be gone by now. So it limits only the workers beyond those that pay without it.
        var withOthers = new Forecast(classes!, profile, machine.Cpus, MaxOtherCpuFactor * forecast.CpuSeconds);
        var most = forecast.KnowsCpuTime ? machine.HostsThatFit(peakBytes, options.Workers.Count) : best.Workers;
        best = Search(withOthers, units, best.Workers, most);
        var isSplit = best.Units.Count > units.Count;
        return best with { Units = isSplit ? SplitFor(best.Workers) : units, Why = WhyFastest(best.Workers, forecast) };
    }

    public bool IsShort(Forecast forecast) => forecast.Seconds < ShortSuiteInHostCosts * profile.HostCost;

    public string WhyNotMore(int workers, Forecast forecast)
    {
        if (workers > 1)
        {
            return MoreWouldNotPay;
        }

        if (IsShort(forecast))
        {
            return $"its tests take {Duration.Format(forecast.Seconds)}, too little to pay for more hosts";
        }

        var isCpuBound = forecast.CpuSeconds > forecast.Seconds / 4;
        if (isCpuBound && (profile.Overlap > ThreadedOverlap || profile.CpusWereBusy))
        {
            return "one host already keeps the CPUs busy";
        }

        return "more hosts would not shorten it";
    }

    /// <summary>A run that may add workers splits for twice those that it starts with.</summary>
    private int SplitCount(int workers) =>
        IsFastest ? Math.Min(options.Workers.Count, MayUseQueue ? 2 * workers : workers) : options.Workers.Count;

    private WorkerChoice WithRoomToGrow(WorkerChoice choice)
    {
        var most = machine.HostsThatFit(peakBytes > 0 ? peakBytes : AssumedPeakBytes, options.Workers.Count);
        if (!IsFastest || !MayUseQueue || most <= choice.Workers)
        {
            return choice;
        }

        return choice with
        {
            MaxWorkers = most,
        };
    }

    private WorkerChoice Search(Forecast forecast, List<Unit> units, int fewest, int most)
    {
        var choices = new List<WorkerChoice>();
        for (var workers = fewest; workers < most; workers += 1 + (workers / MaxCountInSingleSteps))
        {
            choices.Add(Judge(forecast, units, workers));
        }

        choices.Add(Judge(forecast, units, most));
        var goodEnough = choices.Min(choice => choice.Seconds!.Value) * Margin;
        var chosen = choices.First(choice => choice.Seconds <= goodEnough);
        if (DiagnosticLog.IsOn)
        {
            PlanLog.Forecasts(forecast, profile, choices, goodEnough, chosen.Workers);
        }

        return chosen;
    }

    private WorkerChoice Judge(Forecast forecast, List<Unit> units, int workers)
    {
        WorkerChoice With(List<Unit> some) =>
            new(workers, some, Why: null) { Seconds = forecast.SecondsOn(some, workers) };

        var pieces = Split(units, IsFastest ? workers : options.Workers.Count, logs: false);
        var split = With(pieces);
        if (!options.SplitsWhereItPays || pieces.Count == units.Count)
        {
            return split;
        }

        var whole = With(units);
        return whole.Seconds <= split.Seconds * Margin ? whole : split;
    }

    private List<Unit> Split(List<Unit> units, int workers, bool logs)
    {
        // The pieces of a class change with its times, and under Hash would move between the workers.
        var splitsUnasked = options.SplitsWhereItPays && options.GroupBy != GroupBy.Hash;
        var threshold = splitsUnasked ? Splitter.AutoThreshold : options.SplitThreshold;
        return threshold is null ? units : Splitter.Split(units, threshold.Value, workers, profile, logs);
    }

    private string WhyMax(int workers) => workers < Cpus ? MemoryHolds(workers) : OneForEachCpu;

    private string MemoryHolds(int workers) => $"memory holds {Words.Count(workers, "host")} of {peakBytes >> 20} MB";

    private string WhyFastest(int workers, Forecast forecast)
    {
        if (workers == options.Workers.Count)
        {
            return "the most that ParallelWorkers=fastest starts";
        }

        var fillsMemory = workers == machine.HostsThatFit(peakBytes, options.Workers.Count);
        return fillsMemory ? MemoryHolds(workers) : WhyNotMore(workers, forecast);
    }
}
