using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Benchmarks;

/// <summary>
/// Runs one suite in several ways (plainly, split by hand, and with the package), round after round. It prints the
/// median time of each way, and its ratio to the plain run and to the limit that no runner could beat.
/// </summary>
internal sealed class SuiteComparison(Workbench bench, Suite suite)
{
    private const string PlainOption = "-p:ParallelWorkers=0";
    private const string PlainWay = "plain";
    private const string OneEmptyTestWay = "one empty test, plain";

    private readonly Dictionary<string, List<double>> secondsByWay = [];

    public void Run(int rounds)
    {
        var folder = bench.Build(suite);
        var oneEmptyTest = suite with
        {
            Name = $"one-test-{suite.Framework}-{suite.UnderMtp}",
            Classes = Suite.Even(classes: 1, testsPerClass: 1, secondsPerTest: 0),
        };
        var oneEmptyTestFolder = bench.Build(oneEmptyTest);
        var plainCommand = Workbench.TestCommand(PlainOption);
        var ourCommand = OurCommand();

        // These two runs are not counted. They leave the runtime log, and let auto try another number of workers.
        Workbench.Time(folder, suite.TestCount, ourCommand);
        var ourOutput = Workbench.Time(folder, suite.TestCount, ourCommand).Output;
        for (var round = 0; round < rounds; round++)
        {
            Record(OneEmptyTestWay, Workbench.Time(oneEmptyTestFolder, expectedTests: 1, plainCommand).Seconds);
            Measure(PlainWay, folder, plainCommand);
            if (suite.Workers > 0)
            {
                MeasureSplitsByHand(folder);
            }

            WithoutLog(folder, () => Measure("ours, first run", folder, ourCommand));

            var withLog = Workbench.Time(folder, suite.TestCount, ourCommand);
            Record("ours, with a log", withLog.Seconds);
            ourOutput = withLog.Output;

            if (suite.CountsByHand.Length > 0)
            {
                WithoutLog(folder, () => MeasureFastest(folder));
            }

            if (suite == Suite.Skewed)
            {
                MeasureProgressAndReport(folder, ourCommand);
            }
        }

        Print(ourOutput);
    }

    private string[] OurCommand()
    {
        if (suite.Workers == 0)
        {
            return Workbench.TestCommand();
        }

        var splitThreshold = suite.SplitsClasses ? "auto" : "off";
        return Workbench.TestCommand(
            $"-p:ParallelWorkers={suite.Workers}",
            $"-p:ParallelSplitThreshold={splitThreshold}"
        );
    }

    /// <summary>What a user can do without the package: start one plain run for each share, side by side.</summary>
    private void MeasureSplitsByHand(string folder)
    {
        var shares = Enumerable.Range(0, suite.Workers).ToList();
        Measure("script of filters", folder, [.. shares.Select(FilterCommand)]);
        if (suite.Framework == Framework.NUnit)
        {
            Measure("NUnit partition", folder, [.. shares.Select(NUnitPartitionCommand)]);
        }
    }

    private string[] FilterCommand(int share)
    {
        var terms = Enumerable
            .Range(0, suite.Classes.Length)
            .Where(index => index % suite.Workers == share)
            .Select(index => $"FullyQualifiedName~{Suite.ClassName(index)}");
        return Workbench.TestCommand(PlainOption, "--filter", string.Join('|', terms));
    }

    private string[] NUnitPartitionCommand(int share) =>
        Workbench.TestCommand(PlainOption, "--", $"NUnit.Where=partition=={share + 1}/{suite.Workers}");

    private void MeasureFastest(string folder)
    {
        var fastest = Workbench.TestCommand("-p:ParallelWorkers=fastest");
        Measure("fastest, first run", folder, fastest);
        Measure("fastest, with a log", folder, fastest);
        foreach (var count in suite.CountsByHand)
        {
            var byHand = Workbench.TestCommand($"-p:ParallelWorkers={count}", "-p:ParallelSplitThreshold=auto");
            Measure($"{count} workers, split", folder, byHand);
        }
    }

    /// <summary>Moves the package's saved state aside, and puts it back after.</summary>
    private static void WithoutLog(string folder, Action measure)
    {
        var stateFolder = Path.Combine(folder, "obj", "ParallelTestSdk");
        var asideFolder = Path.Combine(folder, "obj", "aside");
        Directory.Move(stateFolder, asideFolder);
        measure();
        Directory.Delete(stateFolder, recursive: true);
        Directory.Move(asideFolder, stateFolder);
    }

    private void MeasureProgressAndReport(string folder, string[] ourCommand)
    {
        string[] withoutProgress = [.. ourCommand, "-p:ParallelProgress=off"];
        string[] withProgressAndReport =
        [
            .. ourCommand,
            "-p:ParallelProgress=plain",
            "-p:ParallelProgressInterval=1s",
            "-p:ParallelReport=report.html",
        ];
        Measure("ours, progress off", folder, withoutProgress);
        Measure("ours, progress, report", folder, withProgressAndReport);
    }

    private void Measure(string way, string folder, params string[][] commands) =>
        Record(way, Workbench.Time(folder, suite.TestCount, commands).Seconds);

    private void Record(string way, double seconds)
    {
        secondsByWay.TryAdd(way, []);
        secondsByWay[way].Add(seconds);
    }

    private double Median(string way) => Estimates.Median([.. secondsByWay[way]]);

    /// <summary>The best possible time: a plain run's start-up, plus the work under a perfect split.</summary>
    private double LimitSeconds()
    {
        var workers = suite.Workers > 0 ? suite.Workers : Environment.ProcessorCount;
        var evenShare = suite.Classes.Sum(suiteClass => suiteClass.Seconds) / workers;
        var longestUnit = suite.Classes.Max(LongestUnitSeconds);
        return Median(OneEmptyTestWay) + Math.Max(longestUnit, evenShare);
    }

    private double LongestUnitSeconds(SuiteClass suiteClass) =>
        suite.SplitsClasses ? suiteClass.TestSeconds.Max() + suiteClass.FixtureSeconds : suiteClass.Seconds;

    private void Print(string ourOutput)
    {
        var limit = LimitSeconds();
        Console.WriteLine(
            $"\n{suite.Name}: {suite.TestCount} {suite.Framework} tests in {suite.Classes.Length} classes, "
                + $"limit {limit:0.00} s, {secondsByWay[PlainWay].Count} rounds"
        );
        Console.WriteLine($"  {"", -24}{"median", 9}{"least", 9}{"most", 9}{"/ limit", 9}{"/ plain", 9}");
        foreach (var (way, seconds) in secondsByWay)
        {
            var median = Median(way);
            Console.WriteLine(
                $"  {way, -24}{median, 9:0.00}{seconds.Min(), 9:0.00}{seconds.Max(), 9:0.00}"
                    + $"{median / limit, 9:0.00}{median / Median(PlainWay), 9:0.00}"
            );
        }

        var ourFirstLine = ourOutput
            .Split('\n')
            .FirstOrDefault(line => line.StartsWith(Words.Prefix, StringComparison.Ordinal));
        Console.WriteLine($"  {ourFirstLine}");
    }
}
