using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Simulation;

namespace ParallelTestSdk.Benchmarks;

/// <summary>
/// Runs the real planner and dispatcher on fake time, with classes whose times are log-normal, and prints how close
/// each way of grouping comes to the best possible time. Only the hosts of <c>Auto</c> can give classes back.
/// </summary>
internal static class Scheduling
{
    private const int Seeds = 5;
    private const int ClassesPerWorker = 12;
    private const int SecondsPerWorker = 120;

    private static readonly int[] WorkerCounts = [4, 16, 64, 256, 1024];

    private static readonly Column[] Columns =
    [
        new("Runtime, exact", GroupBy.Runtime, EstimateError: 0),
        new("Queue, exact", GroupBy.Queue, EstimateError: 0),
        new("Runtime, 0.5 off", GroupBy.Runtime, EstimateError: 0.5),
        new("Queue, 0.5 off", GroupBy.Queue, EstimateError: 0.5),
        new("Auto, 0.5 off", GroupBy.Auto, EstimateError: 0.5),
        new("Count, no log", GroupBy.Count, EstimateError: null),
        new("Queue, no log", GroupBy.Queue, EstimateError: null),
        new("Auto, no log", GroupBy.Auto, EstimateError: null),
    ];

    public static void Run()
    {
        var titles = string.Concat(Columns.Select(column => $"{column.Title, 18}"));
        Console.WriteLine($"\nsimulate: time against the limit, median of {Seeds} suites\n  workers{titles}");
        foreach (var workers in WorkerCounts)
        {
            var ratios = string.Concat(Columns.Select(column => $"{MedianRatio(workers, column), 18:0.00}"));
            Console.WriteLine($"  {workers, 7}{ratios}");
        }
    }

    private static double MedianRatio(int workers, Column column) =>
        Estimates.Median([.. Enumerable.Range(1, Seeds).Select(seed => RatioToLimit(workers, column, seed))]);

    /// <summary>Simulates one run, and divides its time by that of a perfect split.</summary>
    private static double RatioToLimit(int workers, Column column, int seed)
    {
        var secondsByClass = Suite
            .LogNormal(ClassesPerWorker * workers, SecondsPerWorker * workers, seed)
            .Index()
            .ToDictionary(entry => Suite.ClassName(entry.Index), entry => entry.Item.Seconds);
        var log = column.EstimateError is { } error ? InexactLog(secondsByClass, error, seed) : new RuntimeLog();

        // Each class is one test with the class's name.
        var tests = secondsByClass.Keys.Select(name => new TestEntry(name, name, name, name));
        var options = new RunOptions { Workers = new WorkerCount(workers, IsAuto: false), GroupBy = column.GroupBy };
        var recall = column.GroupBy == GroupBy.Auto ? new RecallSupport(_ => true) : RecallSupport.None;
        var planner = new Planner(options, log, new Profile(), SuiteFacts.None, new Machine(workers, long.MaxValue))
        {
            CanEvenOut = (units, count) => recall.CanEvenOut(units, count, SuiteFacts.None),
        };
        var plan = planner.Plan(new Inventory("Bench", tests));
        var run = new SimulatedRun(plan, options, (test, _) => (Fate.Pass, secondsByClass[test.Class]))
        {
            Recall = recall,
        }.Run();

        var longestClass = secondsByClass.Values.Max();
        var evenShare = secondsByClass.Values.Sum() / workers;
        var limit = run.HostCost + Math.Max(longestClass, evenShare);
        return run.Now / limit;
    }

    private static RuntimeLog InexactLog(Dictionary<string, double> secondsByClass, double error, int seed)
    {
        // The errors need another seed than the suite's, or they would follow the classes' times.
        const int SeedFactor = -7919;
        var random = new Random(seed * SeedFactor);
        var log = new RuntimeLog();
        foreach (var (name, seconds) in secondsByClass)
        {
            log.Set("Bench", name, seconds * Math.Exp(error * Suite.NextNormal(random)));
        }

        return log;
    }

    /// <param name="EstimateError">
    /// The sigma of the log-normal factor by which each class's logged time is off, or null for no runtime log.
    /// </param>
    private sealed record Column(string Title, GroupBy GroupBy, double? EstimateError);
}
