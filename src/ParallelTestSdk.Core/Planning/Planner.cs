using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>Turns an inventory and what is known of it into a plan.</summary>
internal sealed class Planner(RunOptions options, RuntimeLog log, Profile profile, SuiteFacts facts, Machine machine)
{
    /// <summary>
    /// A queue starts more hosts than fixed shares do, but makes up for wrong estimates. That is worth it once a
    /// worker's share takes this many times the cost of a host.
    /// </summary>
    private const double LongRunInHostCosts = 150;

    /// <summary>Whether this many workers can even out shares of these units, by taking over classes.</summary>
    public Func<IReadOnlyList<Unit>, int, bool> CanEvenOut { get; init; } = (_, _) => false;

    /// <summary>It is asked only if the log has no times. Without it, classes then weigh their tests.</summary>
    public FirstRun? FirstRun { get; init; }

    /// <summary>Why earlier runs call for several workers, whatever the forecast says. Null if they do not.</summary>
    public string? WhySharded { get; init; }

    private double LongRunSeconds => LongRunInHostCosts * profile.HostCost;

    public Plan Plan(Inventory inventory)
    {
        // The other groupings promise the same plan for the same tests, whatever their code is.
        var weighsCode = options.GroupBy is GroupBy.Auto or GroupBy.Queue;
        var estimates = new Estimates(inventory, log, options.UnknownRuntime, weighsCode ? FirstRun : null);
        if (DiagnosticLog.IsOn)
        {
            PlanLog.Inputs(inventory, options, profile, machine);
            PlanLog.Coverage("plan", inventory, estimates, options.UnknownRuntime);
        }

        var wholeUnits = UnitBuilder.Build(inventory, estimates, facts, options.Isolation, Deal);
        var choice = ChooseWorkers(inventory, estimates, wholeUnits);
        var (workers, units, whyWorkers) = choice;
        var phases = SortIntoPhases(units);
        var queue = ChooseQueueOrShares(phases.Parallel, choice, estimates);
        var shares = queue.IsUsed ? null : DealShares(phases.Parallel, workers, estimates);

        var grouping = queue.IsUsed ? DescribeQueue(queue) : DescribeShares(estimates);
        var busyWorkers = Math.Min(workers, MaxUsefulWorkers(phases, shares));
        var whyBusy =
            whyWorkers is not null && busyWorkers < workers ? WhyFewer(busyWorkers, inventory, phases) : whyWorkers;

        // Only a queue of this machine has work left for the workers that join later.
        var maxWorkers = queue.IsUsed && options.Queue is null ? Math.Min(choice.MaxWorkers, phases.Parallel.Count) : 0;
        if (maxWorkers > busyWorkers)
        {
            whyBusy = $"{whyBusy}, and up to {maxWorkers} if the tests wait";
        }

        var wasSplit = units.Count > wholeUnits.Count;
        var how = Describe(grouping, phases, wasSplit, whyBusy);
        var plan = new Plan(inventory, phases.Parallel, busyWorkers, how, estimates.AreTimes)
        {
            Shares = shares,
            First = phases.First,
            Alone = phases.Alone,
            WholeUnits = wasSplit ? wholeUnits : null,
            HostCost = profile.HostCost,
            MaxWorkers = maxWorkers,
            IsFastest = options.Workers.IsFastest,
            MayRebalance = options.GroupBy is GroupBy.Auto or GroupBy.Queue,
        };
        if (DiagnosticLog.IsOn)
        {
            PlanLog.WorkersChosen(workers, whyWorkers, options);
            PlanLog.QueueOrShares(plan, workers, queue.Reason, LongRunSeconds);
            PlanLog.Assignments(plan);
        }

        return plan;
    }

    private WorkerChoice ChooseWorkers(Inventory inventory, Estimates estimates, List<Unit> units)
    {
        if (!estimates.AreTimes && (options.SplitThreshold is not null || options.SplitsWhereItPays))
        {
            DiagnosticLog.Write("split: nothing is split, since no runtimes are logged yet");
        }

        if (!estimates.AreTimes && FirstRun?.WhyOneHost(options) is { } why)
        {
            return new WorkerChoice(Workers: 1, units, why);
        }

        var classes = inventory.Classes.Select(testClass => (testClass.Name, estimates.Of(testClass)));
        var chooser = new WorkerChooser(options, profile, machine) { MinWorkers = WhySharded is null ? 1 : 2 };
        var choice = chooser.Choose(units, estimates.CoverSuite ? [.. classes] : null, estimates.AreTimes);
        return choice with { Why = WhySharded ?? choice.Why };
    }

    private Phases SortIntoPhases(List<Unit> units)
    {
        List<Unit> first = options.Faults.LastFailed == LastFailed.First ? units.FindAll(FailedLastTime) : [];
        var firstNames = first.Select(unit => unit.Name).ToHashSet();
        var others = units.FindAll(unit => !firstNames.Contains(unit.Name));
        return new Phases(first, others.FindAll(unit => !unit.Alone), others.FindAll(unit => unit.Alone));
    }

    private bool FailedLastTime(Unit unit) => unit.Tests.Any(test => profile.Failed.Contains(test.Method));

    private QueueChoice ChooseQueueOrShares(List<Unit> units, WorkerChoice choice, Estimates estimates)
    {
        var workers = choice.Workers;
        var mayGrow = choice.MaxWorkers > workers;
        if (options.GroupBy != GroupBy.Auto)
        {
            return new QueueChoice(IsUsed: options.GroupBy == GroupBy.Queue, "set by GroupBy");
        }

        if (workers == 1 && !mayGrow)
        {
            return new QueueChoice(IsUsed: false, "one worker has nothing to balance");
        }

        if (units.Count <= workers)
        {
            return new QueueChoice(IsUsed: false, "there is a worker for each unit");
        }

        if (!estimates.CoverSuite && !mayGrow && CanEvenOut(units, workers))
        {
            return new QueueChoice(IsUsed: false, "idle workers can take over classes, which needs fewer hosts");
        }

        if (!estimates.AreTimes)
        {
            return new QueueChoice(IsUsed: true, "no runtimes logged yet");
        }

        if (!estimates.CoverSuite)
        {
            return new QueueChoice(IsUsed: true, DescribeUnlogged(estimates));
        }

        if (mayGrow)
        {
            return new QueueChoice(IsUsed: true, "no CPU times measured yet");
        }

        if (units.Sum(unit => unit.Seconds) / workers > LongRunSeconds)
        {
            return new QueueChoice(IsUsed: true, "a long run, where times drift");
        }

        return new QueueChoice(IsUsed: false, "the log covers the suite, and the run is not long");
    }

    private List<Unit>[] DealShares(List<Unit> units, int workers, Estimates estimates)
    {
        if (options.GroupBy != GroupBy.Auto || !estimates.AreTimes)
        {
            return Deal(units, workers);
        }

        if (DiagnosticLog.IsOn && StartDelay(workers - 1) > 0)
        {
            DiagnosticLog.Write(
                $"plan: workers start in waves of {machine.Cpus}, "
                    + $"so each wave gets {PlanLog.Seconds(profile.WaveCost)} less than the one before"
            );
        }

        return Grouping.ByWeight(units, workers, unit => unit.Seconds, StartDelay);
    }

    /// <summary>
    /// Workers start their first hosts in waves, as many at once as there are CPUs, unless each has a set-up to run.
    /// </summary>
    private double StartDelay(int workerIndex)
    {
        if (options.Isolation.WorkerSetup is not null)
        {
            return 0;
        }

        var wave = workerIndex / machine.Cpus;
        return wave * profile.WaveCost;
    }

    private List<Unit>[] Deal(IEnumerable<Unit> units, int count) =>
        options.GroupBy switch
        {
            GroupBy.Hash => Grouping.ByHash(units, count, options.Seed),
            GroupBy.Count => Grouping.ByWeight(units, count, unit => unit.Tests.Count),
            _ => Grouping.ByWeight(units, count, unit => unit.Seconds),
        };

    /// <summary>The most workers that any phase has work for.</summary>
    private static int MaxUsefulWorkers(Phases phases, List<Unit>[]? shares)
    {
        var forParallel = shares?.Count(share => share.Count > 0) ?? phases.Parallel.Count;
        var forAlone = phases.Alone.Count > 0 ? 1 : 0;
        return Math.Max(phases.First.Count, Math.Max(forParallel, forAlone));
    }

    /// <summary>Why the plan has work for fewer workers than the machine or the forecast would allow.</summary>
    private static string? WhyFewer(int busyWorkers, Inventory inventory, Phases phases)
    {
        if (busyWorkers == 0)
        {
            return null;
        }

        if (busyWorkers < MaxUsefulWorkers(phases, shares: null))
        {
            // Classes that take no time are dealt to one worker.
            return WorkerChooser.MoreWouldNotPay;
        }

        return busyWorkers == inventory.Classes.Count ? "one worker for each class" : "no more can run side by side";
    }

    private static string Describe(string grouping, Phases phases, bool wasSplit, string? whyWorkers)
    {
        List<string> parts = [grouping];
        if (wasSplit)
        {
            parts.Add("slow classes split");
        }

        if (phases.First.Count > 0)
        {
            parts.Add("last run's failures first");
        }

        var ordered = phases.Parallel.FindAll(unit => unit.Marker is { } marker && Ties.IsOrder(marker));
        if (ordered.Count > 0)
        {
            parts.Add($"{CountClasses(ordered)} kept in order");
        }

        if (phases.Alone.Count > 0)
        {
            parts.Add($"{CountClasses(phases.Alone)} alone at the end");
        }

        if (whyWorkers is not null)
        {
            parts.Add(whyWorkers);
        }

        return string.Join("; ", parts);
    }

    private static string CountClasses(List<Unit> units) =>
        Words.Classes(units.Sum(unit => unit.Tests.DistinctBy(test => test.Class).Count()));

    private string DescribeQueue(QueueChoice queue) =>
        options.GroupBy == GroupBy.Queue ? "grouped by queue" : $"grouped by queue ({queue.Reason})";

    private string DescribeShares(Estimates estimates) =>
        options.GroupBy switch
        {
            GroupBy.Hash => "grouped by hash",
            GroupBy.Count => "grouped by count",
            _ when !estimates.AreTimes => "grouped by count (no runtimes logged yet)",
            _ when estimates.UnloggedClasses > 0 => $"grouped by runtime ({DescribeUnlogged(estimates)})",
            _ => "grouped by runtime",
        };

    private static string DescribeUnlogged(Estimates estimates) =>
        $"{Words.Classes(estimates.UnloggedClasses)} not in the log";

    /// <summary>The units by when they run: last time's failures, those side by side, and those alone.</summary>
    private sealed record Phases(List<Unit> First, List<Unit> Parallel, List<Unit> Alone);

    /// <summary>Whether the workers take units from a queue or get fixed shares, and why.</summary>
    private sealed record QueueChoice(bool IsUsed, string Reason);
}
