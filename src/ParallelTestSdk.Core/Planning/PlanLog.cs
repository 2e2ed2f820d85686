using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>
/// Writes a plan's decisions, with their inputs and reasons, to the diagnostic log. Callers check
/// <see cref="DiagnosticLog.IsOn"/> first. Lists are cut short, so that the log does not grow with the suite.
/// </summary>
internal static class PlanLog
{
    /// <summary>The most entries of one kind that get a line each.</summary>
    private const int MaxLines = 25;

    private const int MaxNamesInLine = 8;

    public static void Inputs(Inventory inventory, RunOptions options, Profile profile, Machine machine)
    {
        var keyword = options.Workers.IsFastest ? "fastest" : "auto";
        var workers = options.Workers.IsAuto
            ? $"{keyword} (up to {options.Workers.Count})"
            : $"{options.Workers.Count}";
        var splitThreshold = options.SplitThreshold switch
        {
            null => options.SplitsWhereItPays ? "where it pays" : "off",
            0 => "auto",
            { } seconds => Seconds(seconds),
        };
        DiagnosticLog.Write(
            $"plan: {inventory.Assembly} has {Words.Count(inventory.Tests.Count, "test")} in "
                + $"{Words.Classes(inventory.Classes.Count)}; workers {workers}, GroupBy {options.GroupBy}, "
                + $"split threshold {splitThreshold}, last failed {options.Faults.LastFailed}; "
                + $"{Words.Count(machine.Cpus, "CPU")}; a host costs {Seconds(profile.HostCost)}"
        );
    }

    /// <param name="topic">The word that starts the line.</param>
    public static void Coverage(string topic, Inventory inventory, Estimates estimates, double? unknownRuntime)
    {
        var logged = inventory.Classes.Count - estimates.UnloggedClasses;
        var coverage = $"{topic}: the runtime log covers {logged} of {Words.Classes(inventory.Classes.Count)}";
        if (estimates.GuessedSeconds is not { } guess)
        {
            DiagnosticLog.Write($"{coverage}, so counts stand in for times");
            return;
        }

        if (estimates.UnloggedClasses == 0)
        {
            DiagnosticLog.Write($"{coverage}, which take {Seconds(inventory.Classes.Sum(estimates.Of))}");
            return;
        }

        var source = unknownRuntime is null ? "the median" : "ParallelUnknownRuntime";
        var unlogged = inventory.Classes.Where(entry => !estimates.IsLogged(entry)).Select(entry => entry.Name);
        DiagnosticLog.Write(
            $"{coverage}; each other is taken for {Seconds(guess)} ({source}), so "
                + $"{Percent(estimates.UnloggedFraction)} is a guess (a forecast allows "
                + $"{Percent(Estimates.MaxUnloggedFraction)}); not logged: {Names(unlogged)}"
        );
    }

    public static void WorkerLimit(int maxWorkers, int considered, Machine machine, long peakBytes)
    {
        var peak = peakBytes > 0 ? $"{peakBytes >> 20} MB" : "not known";
        DiagnosticLog.Write(
            $"forecast: memory allows {maxWorkers} of {Words.Count(considered, "worker")}; "
                + $"the machine has {machine.MemoryBytes >> 20} MB, and a host's peak is {peak}"
        );
    }

    public static void Forecasts(
        Forecast forecast,
        Profile profile,
        List<WorkerChoice> choices,
        double goodEnough,
        int chosen
    )
    {
        DiagnosticLog.Write(
            $"forecast: the tests take {Seconds(forecast.Seconds)} and {Seconds(forecast.CpuSeconds)} of CPU time; "
                + $"discovery {Measured(profile.Discovery)}, start-up {Measured(profile.Startup)}, "
                + $"CPU time of a host's start {Measured(profile.HostCpu)}, "
                + $"of the coordinator {Measured(profile.RelayCpu)}, of other processes {Measured(profile.OtherCpu)}, "
                + $"classes at once in a host {Measured(profile.Overlap)}, CPU load {Measured(profile.Load)}, "
                + $"CPUs used by a lone host {Measured(profile.SoloCpus)}"
                + (forecast.WasSaturated ? "; the times were measured on saturated CPUs" : "")
        );
        var byCount = choices.Select(choice => $"{choice.Workers}: {Seconds(choice.Seconds!.Value)}");
        DiagnosticLog.Write($"forecast: by number of workers, {string.Join(", ", byCount)}");
        DiagnosticLog.Write($"forecast: chose {chosen}, the fewest workers that need at most {Seconds(goodEnough)}");
    }

    public static void WorkersChosen(int workers, string? whyAuto, RunOptions options)
    {
        var whyFixed = options.Workers.IsAuto
            ? $"one for each usable CPU, since GroupBy {options.GroupBy} uses no forecast"
            : "set by ParallelWorkers";
        DiagnosticLog.Write($"plan: {Words.Count(workers, "worker")}: {whyAuto ?? whyFixed}");
    }

    /// <param name="longRunSeconds">The seconds for each worker above which a run counts as long.</param>
    public static void QueueOrShares(Plan plan, int workers, string reason, double longRunSeconds)
    {
        var choice = plan.Shares is null ? "a queue" : "fixed shares";
        var line =
            $"plan: {choice} for {Words.Count(plan.Units.Count, "unit")} on {Words.Count(workers, "worker")}: {reason}";
        if (plan.HasTimes)
        {
            var each = plan.Units.Sum(unit => unit.Seconds) / workers;
            line += $"; {Seconds(each)} for each worker, and a run is long above {Seconds(longRunSeconds)}";
        }

        DiagnosticLog.Write(line);
    }

    /// <summary>Logs what runs where. There is a line for each worker, whose number is limited.</summary>
    public static void Assignments(Plan plan)
    {
        if (plan.First.Count > 0)
        {
            DiagnosticLog.Write($"plan: first, since they failed last time: {Describe(plan.First, plan.HasTimes)}");
        }

        if (plan.Shares is null)
        {
            DiagnosticLog.Write($"plan: the queue holds {Describe(plan.Units, plan.HasTimes)}");
        }
        else
        {
            for (var index = 0; index < plan.Shares.Count; index++)
            {
                DiagnosticLog.Write($"plan: worker {index + 1} gets {Describe(plan.Shares[index], plan.HasTimes)}");
            }
        }

        if (plan.Alone.Count > 0)
        {
            DiagnosticLog.Write($"plan: alone at the end: {Describe(plan.Alone, plan.HasTimes)}");
            Lines("plan", plan.Alone, DescribeWhyAlone);
        }

        DiagnosticLog.Write($"plan: at most {Words.Count(plan.Workers, "worker")} busy at once; {plan.How}");
    }

    /// <summary>Writes a line for each of the first few entries, and counts the rest.</summary>
    public static void Lines<T>(string topic, IReadOnlyList<T> entries, Func<T, string> describe)
    {
        foreach (var entry in entries.Take(MaxLines))
        {
            DiagnosticLog.Write($"{topic}: {describe(entry)}");
        }

        if (entries.Count > MaxLines)
        {
            DiagnosticLog.Write($"{topic}: and {entries.Count - MaxLines} more like these");
        }
    }

    /// <summary>The size of a set of units, and the heaviest of them.</summary>
    public static string Describe(IReadOnlyList<Unit> units, bool hasTimes)
    {
        if (units.Count == 0)
        {
            return "nothing";
        }

        var size = $"{Words.Count(units.Count, "unit")} of {Words.Count(units.Sum(unit => unit.Tests.Count), "test")}";
        var heaviestFirst = units.OrderByDescending(unit => unit.Seconds);
        if (!hasTimes)
        {
            return $"{size}: {Names(heaviestFirst.Select(unit => unit.Name))}";
        }

        var names = Names(heaviestFirst.Select(unit => $"{unit.Name} ({Seconds(unit.Seconds)})"));
        return $"{size}, expected to take {Seconds(units.Sum(unit => unit.Seconds))}: {names}";
    }

    public static string Names(IEnumerable<string> names) => Words.FirstFew([.. names], MaxNamesInLine);

    public static string Seconds(double seconds) => string.Create(CultureInfo.InvariantCulture, $"{seconds:0.00} s");

    /// <summary>A unit keeps only one marker, which may be what bound it and not what makes it run alone.</summary>
    private static string DescribeWhyAlone(Unit unit) =>
        $"{Words.Safe(unit.Name)} runs alone, since a class in it is marked so; see {Words.Safe(unit.Marker ?? "")}";

    private static string Percent(double fraction) =>
        string.Create(CultureInfo.InvariantCulture, $"{100 * fraction:0.#}%");

    private static string Measured(double? value) =>
        value?.ToString("0.00", CultureInfo.InvariantCulture) ?? "not known";
}
