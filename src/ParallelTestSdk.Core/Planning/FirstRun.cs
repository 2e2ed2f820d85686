using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Core.Planning;

/// <summary>
/// What the test assembly tells a run that has no times to go by. A clean checkout makes the same choice on every run,
/// so one host needs evidence, and any doubt means more.
/// </summary>
/// <param name="setting">Looks up a run setting by its path, and under MTP an option as <c>--name</c>.</param>
internal sealed class FirstRun(RunConfig config, Func<string, string?> setting, Machine machine)
{
    /// <summary>More hosts pay for a framework that has threads if this fraction of the classes wait.</summary>
    private const double FairPartOfClasses = 0.2;

    /// <summary>They also pay if constant sleeps would hold each of its threads for this long.</summary>
    private const double LongSleepSeconds = 10;

    /// <summary>This many listed rows are tables of small cases, which cost as much to report as to run.</summary>
    private const int ManyRows = 5000;

    /// <summary>The host and the platform's process, which handles each result.</summary>
    private const int ProcessesOfOneHostRun = 2;

    /// <summary>Names the unit of all classes that run alone. A collection's key has another prefix.</summary>
    private const string AloneKey = "alone";

    private readonly Lazy<Dictionary<string, ClassCode>?> classes = new(() => SuiteCode.ReadClasses(config.TargetPath));

    /// <summary>Null if the assembly's code cannot be read.</summary>
    public IReadOnlyDictionary<string, ClassCode>? Classes => classes.Value;

    /// <returns>Why one host is enough, or null if more may pay or the choice is not ours.</returns>
    public string? WhyOneHost(RunOptions options)
    {
        if (!MayChoose(options))
        {
            return null;
        }

        try
        {
            return WhyQuick() ?? WhyThreadsSuffice(options) ?? WhyReportingDominates();
        }
        catch (Exception error)
        {
            // The assembly is missing or damaged, which the platform will report.
            DiagnosticLog.Swallowed(error);
            return null;
        }
    }

    /// <summary>An experiment looks for what goes wrong between workers, and a queue feeds those that it has.</summary>
    private static bool MayChoose(RunOptions options) =>
        options is { Workers.IsAuto: true, GroupBy: GroupBy.Auto, UnknownRuntime: null, Experiment: null, Queue: null };

    private string? WhyQuick() => SuiteCode.IsQuick(config.TargetPath) ? "its code shows only quick tests" : null;

    private string? WhyThreadsSuffice(RunOptions options)
    {
        // Without the markers, we can run classes side by side that the framework cannot.
        if (options.Isolation.IgnoreMarkers)
        {
            return null;
        }

        var threads = new FrameworkThreads(config.TargetPath, config.UsesTestingPlatform, setting, machine.Cpus);
        if (threads.FrameworkOnAllCpus() is not { } framework || Classes is not { Count: > 0 } all)
        {
            return null;
        }

        // Whoever asks for the fastest run would rather start a host too many.
        var mayPay = options.Workers.IsFastest ? all.Values.Any(code => code.All.Waits) : WaitingIsSpread(all);
        return mayPay ? null : $"{framework} already runs its classes on all CPUs";
    }

    /// <summary>A class that waits holds a thread and no CPU, so more hosts could run others meanwhile.</summary>
    private bool WaitingIsSpread(IReadOnlyDictionary<string, ClassCode> all)
    {
        var facts = SuiteFacts.Read(config.TargetPath);
        var units = all.GroupBy(entry => UnitKey(entry.Key, facts.Of(entry.Key), entry.Value), entry => entry.Value)
            .Select(UnitCode.Of)
            .ToList();
        var waiting = units.FindAll(unit => unit.WaitingClasses > 0);
        var waitingClasses = waiting.Sum(unit => unit.WaitingClasses);
        DiagnosticLog.Write($"first run: {waitingClasses} of {all.Count} classes wait, in {waiting.Count} units");
        if (waiting.Count <= machine.Cpus)
        {
            return false;
        }

        // No number of hosts makes the run shorter than its longest unit.
        var tests = units.Sum(unit => unit.Tests);
        bool HoldsMost(UnitCode unit) => unit.Tests * 2 > tests || unit.WaitingClasses * 2 > waitingClasses;
        if (units.Exists(unit => unit.Classes > 1 && HoldsMost(unit)))
        {
            return false;
        }

        var sleepSeconds = waiting.Sum(unit => unit.SleepSeconds);
        return waitingClasses >= FairPartOfClasses * all.Count || sleepSeconds >= LongSleepSeconds * machine.Cpus;
    }

    private static string UnitKey(string className, ClassFacts facts, ClassCode code)
    {
        if (facts.Alone || code.IsNotInParallel)
        {
            return AloneKey;
        }

        return facts.Collection is { } collection ? $"collection {collection}" : $"class {className}";
    }

    private string? WhyReportingDominates()
    {
        if (machine.Cpus > ProcessesOfOneHostRun || Classes is not { } all)
        {
            return null;
        }

        var isTables = all.Values.Sum(code => code.ListedRows) >= ManyRows && !all.Values.Any(code => code.All.Waits);
        return isTables ? "one host and the reporting of its many rows keep the CPUs busy" : null;
    }

    /// <summary>The totals of classes that run one after another, however many hosts there are.</summary>
    private sealed record UnitCode(int Classes, int Tests, int WaitingClasses, double SleepSeconds)
    {
        public static UnitCode Of(IEnumerable<ClassCode> classes)
        {
            var signs = classes.Select(code => code.All).ToList();
            return new UnitCode(
                signs.Count,
                classes.Sum(code => code.Tests.Count),
                signs.Count(one => one.Waits),
                signs.Sum(one => one.SleepSeconds)
            );
        }
    }
}
