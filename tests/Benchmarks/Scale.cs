using System.Diagnostics;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Benchmarks;

/// <summary>How time, the coordinator's memory and planning grow from 10,000 empty tests to 100,000, on two workers.</summary>
internal static class Scale
{
    public static void Run(Workbench bench, int rounds)
    {
        Suite[] suites = [new("empty", Suite.Even(500, 20, 0)), new("empty-100k", Suite.Even(5000, 20, 0))];
        var folders = Array.ConvertAll(suites, bench.Build);
        var runs = Enumerable.Range(0, rounds).Select(_ => suites.Zip(folders, Measure).ToList()).ToList();
        var seconds = suites
            .Select((_, index) => Estimates.Median([.. runs.Select(round => round[index].Seconds)]))
            .ToList();
        Console.WriteLine($"\nscale: {rounds} rounds");
        foreach (var (index, suite) in suites.Index())
        {
            Console.WriteLine(
                $"  {suite.Tests, 7} tests: {seconds[index]:0.0} s, coordinator's peak {runs.Max(round => round[index].Megabytes)} MB, planning {Planning(suite):0} ms"
            );
        }

        Console.WriteLine($"  the time grows {seconds[1] / seconds[0]:0.0} times");
    }

    private static (double Seconds, long Megabytes) Measure(Suite suite, string folder)
    {
        var run = Task.Run(() => Workbench.Time(folder, suite.Tests, Workbench.Test("-p:ParallelWorkers=2")));
        long peak = 0;
        while (!run.Wait(200))
        {
            peak = Math.Max(peak, OperatingSystem.IsLinux() ? CoordinatorPeak($"{Environment.ProcessId}") : 0);
        }

        return (run.Result.Seconds, peak / 1024);
    }

    private static long CoordinatorPeak(string process)
    {
        try
        {
            return File.ReadAllText($"/proc/{process}/cmdline")
                .Contains("ParallelTestSdk.Runner.dll", StringComparison.Ordinal)
                ? File.ReadLines($"/proc/{process}/status")
                    .Where(line => line.StartsWith("VmHWM", StringComparison.Ordinal))
                    .Sum(line => long.Parse(line[6..^2]))
                : Directory
                    .GetDirectories($"/proc/{process}/task")
                    .SelectMany(thread =>
                        File.ReadAllText($"{thread}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries)
                    )
                    .Sum(CoordinatorPeak);
        }
        catch (IOException)
        {
            return 0;
        }
    }

    /// <summary>From a list of tests and a log to a plan. The first call includes compiling the planner.</summary>
    private static double Planning(Suite suite)
    {
        var log = new RuntimeLog();
        var names = Enumerable.Range(0, suite.Classes.Length).Select(Suite.ClassName).ToList();
        names.ForEach(name => log.Set("Bench", name, 1 + (StableHash.Of(name) % 100)));
        var tests = names
            .SelectMany(name =>
                Enumerable
                    .Range(0, 20)
                    .Select(test => $"{name}.T{test}")
                    .Select(test => new TestEntry(test, name, test, test))
            )
            .ToList();
        var clock = Stopwatch.StartNew();
        new Planner(
            new() { Workers = new(2, IsAuto: false), GroupBy = GroupBy.Runtime },
            log,
            new(),
            SuiteFacts.None,
            Machine.Current
        ).Plan(new("Bench", tests));
        return clock.Elapsed.TotalMilliseconds;
    }
}
