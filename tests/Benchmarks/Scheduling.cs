using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Simulation;

namespace ParallelTestSdk.Benchmarks;

/// <summary>The real planner and dispatcher on fake time: twelve log-normal classes and two minutes of work for each worker.</summary>
internal static class Scheduling
{
    private const int Seeds = 5;

    /// <summary>The sigma of the log-normal factor by which each class's estimate is off; null for no log.</summary>
    private static readonly (string Title, string Mode, double? Error)[] Columns =
    [
        ("Runtime, exact", "Runtime", 0),
        ("Queue, exact", "Queue", 0),
        ("Runtime, 0.5 off", "Runtime", 0.5),
        ("Queue, 0.5 off", "Queue", 0.5),
        ("Count, no log", "Count", null),
        ("Queue, no log", "Queue", null),
    ];

    public static void Run()
    {
        Console.WriteLine(
            $"\nsimulate: time against the limit, median of {Seeds} suites\n  workers{string.Concat(Columns.Select(column => $"{column.Title, 18}"))}"
        );
        foreach (var workers in (int[])[4, 16, 64, 256, 1024])
        {
            var ratios = Columns.Select(column =>
                Estimates.Median([
                    .. Enumerable.Range(1, Seeds).Select(seed => Ratio(workers, column.Mode, column.Error, seed)),
                ])
            );
            Console.WriteLine($"  {workers, 7}{string.Concat(ratios.Select(ratio => $"{ratio, 18:0.00}"))}");
        }
    }

    private static double Ratio(int workers, string mode, double? error, int seed)
    {
        var (random, log) = (new Random(-seed * 7919), new RuntimeLog());
        var seconds = Suite
            .LogNormal(12 * workers, 120 * workers, seed)
            .Index()
            .ToDictionary(entry => Suite.ClassName(entry.Index), entry => entry.Item.Seconds);
        foreach (var (name, time) in seconds.Where(_ => error is not null))
        {
            log.Set("Bench", name, time * Math.Exp(error!.Value * Suite.Normal(random)));
        }

        var options = new RunOptions { Workers = new(workers, IsAuto: false), GroupBy = Enum.Parse<GroupBy>(mode) };
        var plan = new Planner(options, log, new(), SuiteFacts.None, Machine.Current).Plan(
            new("Bench", seconds.Keys.Select(name => new TestEntry(name, name, name, name)))
        );
        var run = new SimulatedRun(plan, options, (test, _) => (Fate.Pass, seconds[test.Class])).Run();
        return run.Now / (run.HostCost + Math.Max(seconds.Values.Max(), seconds.Values.Sum() / workers));
    }
}
