using System.Diagnostics;
using System.Xml.Linq;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Benchmarks;

/// <summary>Kills real hosts at random moments, and checks that no test is lost or counted twice and no process is left.</summary>
internal sealed class Soak(Workbench bench)
{
    private readonly Random random = new(1);
    private int kills;
    private int green;
    private int faults;

    public bool Run(int runs)
    {
        for (var run = 0; run < runs; run++)
        {
            var framework = (Framework)(run % 4);
            Once(new($"soak-{framework}", Suite.Even(8, 4, 0.08)) { Framework = framework }, retries: run / 4 % 2 * 3);
        }

        Console.WriteLine(
            $"\nsoak: {runs} runs, {kills} hosts killed, {green} runs green after retries, {faults} runs with a lost or repeated test, a wrong verdict or a process left"
        );
        return faults == 0;
    }

    private void Once(Suite suite, int retries)
    {
        var folder = bench.Build(suite);
        var ids = Directory.CreateDirectory(Path.Combine(folder, Path.GetRandomFileName())).FullName;
        var trx = Path.Combine(ids + "-results", "run.trx");
        using var test = Workbench.Start(
            folder,
            Workbench.Test(
                "-p:ParallelWorkers=2",
                "-p:GroupBy=Queue",
                $"-p:ParallelRetries={retries}",
                "-e",
                $"HOST_IDS={ids}",
                "--logger",
                $"trx;LogFileName={trx}"
            )
        );
        List<Process> Alive() =>
            [.. Directory.GetFiles(ids).Select(file => Find(int.Parse(Path.GetFileName(file)))).OfType<Process>()];
        for (
            var (left, clock) = (random.Next(1, 4), Stopwatch.StartNew());
            !test.WaitForExit(TimeSpan.FromMilliseconds(random.Next(100, 900))) && clock.Elapsed < Workbench.Limit;

        )
        {
            if (left > 0 && Alive() is { Count: > 0 } hosts)
            {
                hosts[random.Next(hosts.Count)].Kill();
                (left, kills) = (left - 1, kills + 1);
            }
        }

        var results = XElement
            .Load(trx)
            .Descendants()
            .Where(element => element.Name.LocalName == "UnitTestResult")
            .ToList();
        var allPassed = results.TrueForAll(result => (string?)result.Attribute("outcome") == "Passed");
        var distinct = results.DistinctBy(result => (string?)result.Attribute("testId")).Count();
        green += test.ExitCode == 0 && retries > 0 ? 1 : 0;
        if (
            results.Count != suite.Tests
            || distinct != suite.Tests
            || (test.ExitCode == 0 && !allPassed)
            || Alive().Count > 0
        )
        {
            faults++;
            Console.WriteLine(
                $"{suite.Name}: {results.Count} results for {distinct} of {suite.Tests} tests, {Alive().Count} hosts left, exit code {test.ExitCode}\n{test.LastOutput()}"
            );
        }
    }

    private static Process? Find(int id)
    {
        try
        {
            return Process.GetProcessById(id);
        }
        catch (ArgumentException)
        {
            return null;
        }
    }
}
