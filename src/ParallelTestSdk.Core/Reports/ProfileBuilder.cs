using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Reports;

/// <summary>Follows a run's events and works out the times of the classes that it finished.</summary>
/// <param name="filtered">The user selected only some tests, so classes may be partial or absent.</param>
internal sealed class ProfileBuilder(SuiteFacts facts, int threads, bool filtered, Profile previous)
{
    /// <summary>Method times are kept only for slower classes, because a quicker one is not worth splitting.</summary>
    private const double SlowClassSeconds = 0.5;

    /// <summary>How far a test's reported duration may exceed its span in the journal before it counts.</summary>
    private const double DurationToleranceSeconds = 0.05;

    /// <summary>A host that ran alone for no longer than this says too little about its use of CPUs.</summary>
    private const double MinSoloSeconds = 1;

    /// <summary>Guards against a division by zero.</summary>
    private const double MinHostSeconds = 0.001;

    private readonly ClassTimer timer = new(facts, threads);

    /// <summary>The duration that the framework reported for each test's first attempt, summed over its rows.</summary>
    private readonly Dictionary<string, double> reportedSeconds = [];

    /// <summary>Each method that ran, and whether any of its rows failed.</summary>
    private readonly Dictionary<string, bool> methodFailed = [];

    /// <summary>The tests that had results in a run without a plan.</summary>
    private readonly List<TestEntry> unplanned = [];
    private readonly List<BatchFinished> batches = [];
    private Inventory? inventory;
    private bool stopped;

    public ClassTimer Timer => timer;

    public void On(RunEvent happened)
    {
        switch (happened)
        {
            case RunPlanned { DryRun: false } planned:
                inventory = planned.Plan.Inventory;
                break;
            case TestFinished { NotRun: false, Unchanged: false } finished:
                CountResult(finished);
                break;
            case BatchFinished finished:
                batches.Add(finished);
                break;
            case RunStopped:
                stopped = true;
                break;
        }
    }

    /// <param name="filter">The text of the user's filter.</param>
    /// <param name="usage">Null in the platform's own host.</param>
    public Profile Build(string filter, int cpus, CoordinatorUsage? usage = null)
    {
        var firstAttempts = batches.FindAll(finished => finished.Batch.Attempt == 1);
        var startups = firstAttempts.Select(finished => timer.Startup(finished.End.Journal)).OfType<double>().ToArray();
        var profile = new Profile
        {
            Startup = startups.Length > 0 ? Estimates.Median(startups) : previous.Startup,
            Crashed = !stopped && batches.Exists(finished => !finished.Complete),
            Filter = stopped ? null : Profile.Digest(filter),
            Threads = threads,
        };

        var suite = inventory ?? new Inventory(assembly: "", unplanned);
        var expected = suite.Classes.ToDictionary(testClass => testClass.Name);
        var parts = new List<ClassPart>();
        foreach (var finished in firstAttempts)
        {
            parts.AddRange(FinishedParts(finished, profile.Startup));
        }

        foreach (var partsOfClass in parts.GroupBy(part => part.Name))
        {
            var name = partsOfClass.Key;
            var finishedTests = partsOfClass.Sum(part => part.Tests.Count);
            if (name.Length > 0 && finishedTests >= expected[name].Tests.Count)
            {
                AddClassTime(profile, name, [.. partsOfClass]);
            }
        }

        // Without a plan, the classes are known only from their results, and a crash may have lost some.
        var knowsAllClasses = !filtered && !stopped && (inventory is not null || !profile.Crashed);
        if (knowsAllClasses)
        {
            profile.ExistingClasses.UnionWith(expected.Keys);
        }

        ProfiledUnits.AddBonds(profile, UnitBuilder.ByMarkers(suite, facts));
        AddFailedMethods(profile);
        AddLoad(profile, parts.FindAll(part => part.Spans.Count > 0), cpus);
        AddHostCosts(profile, parts, firstAttempts);
        usage?.AddTo(profile, batches.Sum(finished => CpuSecondsOf(finished.End.Journal)), cpus);
        return profile;
    }

    private static double CpuSecondsOf(HostJournal journal) => journal.Usage is [.., var last] ? last.CpuSeconds : 0;

    private static void AddHostCosts(Profile profile, List<ClassPart> parts, List<BatchFinished> firstAttempts)
    {
        profile.Workers = Math.Max(1, firstAttempts.DistinctBy(finished => finished.Batch.Worker).Count());
        var outsideClasses = parts
            .Where(part => part.Journal is { Closed: not null, Usage.Count: > 0 })
            .GroupBy(part => part.Journal)
            .Select(host => Math.Max(0, CpuSecondsOf(host.Key) - host.Sum(part => part.CpuSeconds)))
            .ToArray();
        profile.HostCpu = outsideClasses.Length > 0 ? Estimates.Median(outsideClasses) : null;
    }

    /// <param name="parts">Only parts that have a span.</param>
    private static void AddLoad(Profile profile, List<ClassPart> parts, int cpus)
    {
        var wallSeconds = parts.Count > 0 ? WallSeconds(parts) : 0;
        if (wallSeconds is not > 0)
        {
            return;
        }

        var hosts = parts.GroupBy(part => part.Journal).ToList();
        var classSeconds = parts.SelectMany(part => part.Spans).Sum(span => span.To - span.From);
        profile.Overlap = classSeconds / Math.Max(MinHostSeconds, hosts.Sum(WallSeconds));

        var cpusOfHosts = parts.Sum(part => part.CpuSeconds) / wallSeconds;
        var cpusOfReporting = parts.Sum(part => part.Tests.Count) * Forecast.ResultCost / wallSeconds;
        profile.Load = Math.Max(0, (cpusOfHosts + cpusOfReporting) / cpus);
        profile.SoloCpus = hosts.Count == 1 && wallSeconds > MinSoloSeconds ? Math.Max(0, cpusOfHosts) : null;
    }

    /// <summary>The time from the start of the first part to the end of the last.</summary>
    private static double WallSeconds(IEnumerable<ClassPart> parts) =>
        parts.Max(part => part.Spans[^1].To) - parts.Min(part => part.Spans[0].From);

    private static void AddMethodTimes(Profile profile, List<ClassPart> parts)
    {
        foreach (var span in parts.SelectMany(part => part.Spans).SelectMany(ofClass => ofClass.Tests))
        {
            var seconds = (span.End ?? span.Start) - span.Start;
            profile.Methods[span.Test.Method] = profile.Methods.GetValueOrDefault(span.Test.Method) + seconds;
        }
    }

    private static IEnumerable<TestSpan> EndedTests(HostJournal journal) =>
        journal.Tests.Where(span => span.End is not null);

    private void CountResult(TestFinished finished)
    {
        var test = finished.Result.Test;
        var failed = finished.Result.Outcome == Outcome.Failed;
        methodFailed[test.Method] = methodFailed.GetValueOrDefault(test.Method) || failed;

        var firstAttempt = finished.Earlier.Count > 0 ? finished.Earlier[0].Result : finished.Result;
        reportedSeconds[test.Key] = reportedSeconds.GetValueOrDefault(test.Key) + firstAttempt.Seconds;
        if (inventory is null)
        {
            unplanned.Add(test);
        }
    }

    private void AddFailedMethods(Profile profile)
    {
        // After a partial run, a method that did not run again still counts as failed.
        if (profile.ExistingClasses.Count == 0)
        {
            profile.Failed.UnionWith(previous.Failed.Where(method => !methodFailed.ContainsKey(method)));
        }

        profile.Failed.UnionWith(methodFailed.Where(entry => entry.Value).Select(entry => entry.Key));
    }

    /// <summary>The classes whose tests in this batch all ran to their end.</summary>
    private List<ClassPart> FinishedParts(BatchFinished finished, double? startup)
    {
        var journal = finished.End.Journal;
        if (journal.Opened is null || (finished.Batch.IsWholeRequest && !finished.Complete))
        {
            return [];
        }

        ExtendSpansToReportedSeconds(journal);
        var spans = timer.Time(journal, startup).ToLookup(span => span.Name);
        var endedKeys = finished.Complete ? [] : EndedTests(journal).Select(span => span.Test.Key).ToHashSet();
        var tests = finished.Batch.IsWholeRequest ? unplanned.DistinctBy(test => test.Key) : finished.Batch.Tests;
        var parts = new List<ClassPart>();
        foreach (var testsOfClass in tests.GroupBy(test => test.Class))
        {
            if (finished.Complete || testsOfClass.All(test => endedKeys.Contains(test.Key)))
            {
                var name = testsOfClass.Key;
                parts.Add(new ClassPart(name, [.. testsOfClass], [.. spans[name]], journal));
            }
        }

        return parts;
    }

    /// <summary>
    /// VSTest ends a test at its first result, although rows that discovery could not list go on running after it.
    /// </summary>
    private void ExtendSpansToReportedSeconds(HostJournal journal)
    {
        foreach (var spansOfTest in EndedTests(journal).GroupBy(span => span.Test.Key))
        {
            if (spansOfTest.Count() == 1)
            {
                var span = spansOfTest.First();
                var reportedEnd = span.Start + reportedSeconds.GetValueOrDefault(spansOfTest.Key);
                span.End = Math.Max(span.End!.Value, reportedEnd - DurationToleranceSeconds);
            }
        }
    }

    /// <summary>
    /// A class that ran in several hosts set up its fixture in each, but is logged as if it had run in one.
    /// </summary>
    private void AddClassTime(Profile profile, string name, List<ClassPart> parts)
    {
        var tests = parts.SelectMany(part => part.Tests).ToList();
        var fixtureSeconds = parts.Max(part => part.Spans.Sum(span => span.FixtureSeconds));
        var seconds = fixtureSeconds + parts.Sum(part => part.TestSeconds);
        var cpuSeconds = Math.Max(0, parts.Sum(part => part.CpuSeconds));
        var peakBytes = parts.Max(part => part.PeakBytes);
        var isWhole = !filtered || tests.DistinctBy(test => test.Method).Count() >= facts.Of(name).TestMethods;
        profile.Classes[name] = new ClassTime(seconds, fixtureSeconds, cpuSeconds, peakBytes, tests.Count, isWhole);
        if (seconds > SlowClassSeconds)
        {
            AddMethodTimes(profile, parts);
        }
    }

    /// <summary>The tests of one class that one host ran.</summary>
    /// <param name="Spans">Empty if all of them were skipped.</param>
    private sealed record ClassPart(string Name, List<TestEntry> Tests, List<ClassSpan> Spans, HostJournal Journal)
    {
        public double TestSeconds => Spans.Sum(span => span.LastEnd - span.FirstStart);

        public double CpuSeconds => Spans.Sum(span => span.CpuSeconds);

        public long PeakBytes => Spans.Select(span => Journal.PeakBetween(span.From, span.To)).DefaultIfEmpty().Max();
    }
}
