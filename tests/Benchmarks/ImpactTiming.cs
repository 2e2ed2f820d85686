using ParallelTestSdk.Core.Planning;

namespace ParallelTestSdk.Benchmarks;

/// <summary>What <c>ParallelImpact</c> costs and saves on a 60 s suite of 48 classes, builds left out.</summary>
internal static class ImpactTiming
{
    private const string FullWay = "off";
    private const int EditsPerRound = 3;
    private const int EditsInSeries = 20;

    private static readonly SuiteClass[] Classes = Suite.LogNormal(classes: 48, totalSeconds: 60);

    public static void Run(Workbench bench, int rounds, bool isCpuBound)
    {
        var name = isCpuBound ? "impact-cpu" : "impact";
        var suite = new PartsSuite(bench, new Suite(name, Classes) { IsCpuBound = isCpuBound });
        suite.WriteLog(Classes);
        var random = new Random(Seed: 1);
        var runs = new List<(string Way, (double Seconds, int ClassesRun) Run)>();
        for (var round = 0; round < rounds; round++)
        {
            runs.Add((FullWay, suite.Run("off")));
            suite.RemoveReceiptsAndWovenCopy();
            runs.Add(("skip, first run", suite.Run("skip")));
            runs.Add(("record", suite.Run("record")));
            for (var edit = 0; edit < EditsPerRound; edit++)
            {
                suite.Edit(random.Next(Classes.Length));
                runs.Add(("skip, one method edited", suite.Run("skip")));
                runs.Add(("skip, no edit", suite.Run("skip")));
            }
        }

        var ways = runs.ToLookup(entry => entry.Way, entry => entry.Run);
        var fullSeconds = Estimates.Median([.. ways[FullWay].Select(run => run.Seconds)]);
        Console.WriteLine($"\n{name}: {Classes.Length} classes on 2 workers, {rounds} rounds");
        Console.WriteLine($"  {"", -24}{"median", 9}{"least", 9}{"most", 9}{"/ off", 9}  classes run");
        foreach (var way in ways)
        {
            var seconds = way.Select(run => run.Seconds).ToList();
            var median = Estimates.Median([.. seconds]);
            Console.WriteLine(
                $"  {way.Key, -24}{median, 9:0.00}{seconds.Min(), 9:0.00}{seconds.Max(), 9:0.00}"
                    + $"{median / fullSeconds, 9:0.000}  {string.Join(' ', way.Select(run => run.ClassesRun))}"
            );
        }
    }

    /// <summary>Shows whether receipts stay precise when only <c>skip</c> renews them.</summary>
    public static void RunSeriesOfEdits(Workbench bench)
    {
        // The tests take no time, and the log has them batched like those that do.
        var quickClasses = Suite.Even(Classes.Length, testsPerClass: 5, secondsPerTest: 0);
        var suite = new PartsSuite(bench, new Suite("impact-edits", quickClasses));
        suite.WriteLog(Classes);
        suite.Run("record");

        var random = new Random(Seed: 1);
        var counts = new List<int>();
        while (counts.Count < EditsInSeries)
        {
            suite.Edit(random.Next(Classes.Length));
            suite.WriteLog(Classes);
            counts.Add(suite.Run("skip").ClassesRun);
        }

        Console.WriteLine($"\nimpact-edits: of {Classes.Length} classes, each edit ran {string.Join(' ', counts)}");
        foreach (var (index, half) in counts.Chunk(EditsInSeries / 2).Index())
        {
            Console.WriteLine($"  {(index == 0 ? "first" : "second")} half: {half.Average() / Classes.Length:0.0%}");
        }
    }
}
