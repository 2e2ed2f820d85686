using System.Diagnostics;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Benchmarks;

/// <summary>
/// Measures how the run's time, the coordinator's memory and the planning time grow from 10,000 empty tests to 100,000,
/// on two workers.
/// </summary>
internal static class Scale
{
    private const int Workers = 2;
    private const int TestsPerClass = 20;
    private const int MemorySampleMilliseconds = 200;
    private const int KilobytesPerMegabyte = 1024;

    public static void Run(Workbench bench, int rounds)
    {
        var small = new Suite("empty", Suite.Even(classes: 500, TestsPerClass, secondsPerTest: 0));
        var large = new Suite("empty-100k", Suite.Even(classes: 5000, TestsPerClass, secondsPerTest: 0));
        var smallFolder = bench.Build(small);
        var largeFolder = bench.Build(large);

        var smallRuns = new List<Measurement>();
        var largeRuns = new List<Measurement>();
        for (var round = 0; round < rounds; round++)
        {
            smallRuns.Add(Measure(small, smallFolder));
            largeRuns.Add(Measure(large, largeFolder));
        }

        Console.WriteLine($"\nscale: {rounds} rounds");
        Print(small, smallRuns);
        Print(large, largeRuns);
        Console.WriteLine($"  the time grows {MedianSeconds(largeRuns) / MedianSeconds(smallRuns):0.0} times");
    }

    private static void Print(Suite suite, List<Measurement> runs) =>
        Console.WriteLine(
            $"  {suite.TestCount, 7} tests: {MedianSeconds(runs):0.0} s, "
                + $"coordinator's peak {runs.Max(run => run.PeakMegabytes)} MB, "
                + $"planning {PlanningMilliseconds(suite):0} ms"
        );

    private static double MedianSeconds(List<Measurement> runs) =>
        Estimates.Median([.. runs.Select(run => run.Seconds)]);

    private static Measurement Measure(Suite suite, string folder)
    {
        var command = Workbench.TestCommand($"-p:ParallelWorkers={Workers}");
        var run = Task.Run(() => Workbench.Time(folder, suite.TestCount, command));
        long peakKilobytes = 0;
        while (!run.Wait(MemorySampleMilliseconds))
        {
            if (OperatingSystem.IsLinux())
            {
                peakKilobytes = Math.Max(peakKilobytes, CoordinatorPeakKilobytes($"{Environment.ProcessId}"));
            }
        }

        return new Measurement(run.Result.Seconds, peakKilobytes / KilobytesPerMegabyte);
    }

    /// <summary>Looks for the coordinator among a Linux process and its descendants.</summary>
    private static long CoordinatorPeakKilobytes(string processId)
    {
        try
        {
            var commandLine = File.ReadAllText($"/proc/{processId}/cmdline");
            if (commandLine.Contains("ParallelTestSdk.Runner.dll", StringComparison.Ordinal))
            {
                return PeakKilobytes(processId);
            }

            return ChildIds(processId).Sum(CoordinatorPeakKilobytes);
        }
        catch (IOException)
        {
            // This is the normal signal that the process ended while it was being read.
            return 0;
        }
    }

    /// <summary>Reads the peak resident memory from a line such as "VmHWM:   1234 kB".</summary>
    private static long PeakKilobytes(string processId) =>
        File.ReadLines($"/proc/{processId}/status")
            .Where(line => line.StartsWith("VmHWM", StringComparison.Ordinal))
            .Sum(line => long.Parse(line["VmHWM:".Length..^"kB".Length]));

    private static IEnumerable<string> ChildIds(string processId) =>
        Directory
            .GetDirectories($"/proc/{processId}/task")
            .Select(threadFolder => File.ReadAllText($"{threadFolder}/children"))
            .SelectMany(children => children.Split(' ', StringSplitOptions.RemoveEmptyEntries));

    /// <summary>
    /// Times the step from a list of tests and a runtime log to a plan. The first call includes compiling the planner.
    /// </summary>
    private static double PlanningMilliseconds(Suite suite)
    {
        var log = new RuntimeLog();
        var tests = new List<TestEntry>();
        for (var classIndex = 0; classIndex < suite.Classes.Length; classIndex++)
        {
            var className = Suite.ClassName(classIndex);
            var arbitrarySeconds = 1 + (StableHash.Of(className) % 100);
            log.Set("Bench", className, arbitrarySeconds);
            for (var testIndex = 0; testIndex < TestsPerClass; testIndex++)
            {
                var testName = $"{className}.T{testIndex}";
                tests.Add(new TestEntry(testName, className, testName, testName));
            }
        }

        var clock = Stopwatch.StartNew();
        var options = new RunOptions { Workers = new WorkerCount(Workers, IsAuto: false), GroupBy = GroupBy.Runtime };
        var planner = new Planner(options, log, new Profile(), SuiteFacts.None, Machine.Current);
        planner.Plan(new Inventory("Bench", tests));
        return clock.Elapsed.TotalMilliseconds;
    }

    private sealed record Measurement(double Seconds, long PeakMegabytes);
}
