using System.Diagnostics;
using System.Xml.Linq;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Benchmarks;

/// <summary>
/// Kills real hosts at random moments, and checks that no test is lost or counted twice and that no process is left.
/// </summary>
internal sealed class Soak(Workbench bench)
{
    private const int MaxKillsPerRun = 3;
    private const int Retries = 3;

    private const string LogName = "wrong.log";

    /// <summary>A queue, shares that a wrong log makes uneven, and a first run that adds workers.</summary>
    private static readonly string[][] Modes =
    [
        ["-p:ParallelWorkers=2", "-p:GroupBy=Queue"],
        ["-p:ParallelWorkers=2", $"-p:ParallelRuntimeLog={LogName}"],
        ["-p:ParallelWorkers=fastest"],
    ];

    private readonly Random random = new(Seed: 1);
    private int hostsKilled;
    private int runsThatMovedClasses;
    private int runsThatGrew;
    private int runsGreenWithRetries;
    private int faultyRuns;

    /// <returns>Whether every run was free of faults.</returns>
    public bool Run(int runs)
    {
        var frameworks = Enum.GetValues<Framework>();
        var classes = Suite.Even(classes: 16, testsPerClass: 4, secondsPerTest: 0.2);
        for (var run = 0; run < runs; run++)
        {
            // The runs cycle through the frameworks, and the cycles through the modes. Every second has retries.
            var framework = frameworks[run % frameworks.Length];
            var cycle = run / frameworks.Length;
            var retries = cycle % 2 == 1 ? Retries : 0;
            var suite = new Suite($"soak-{framework}", classes)
            {
                Framework = framework,
                IsSerial = framework == Framework.Xunit,
            };
            RunOnce(suite, Modes[cycle % Modes.Length], retries);
        }

        Console.WriteLine(
            $"\nsoak: {runs} runs, {hostsKilled} hosts killed, {runsGreenWithRetries} runs green after retries, "
                + $"{runsThatMovedClasses} runs that moved classes, {runsThatGrew} that added workers, "
                + $"{faultyRuns} runs with a lost or repeated test, a wrong verdict or a process left"
        );
        return faultyRuns == 0;
    }

    private void RunOnce(Suite suite, string[] mode, int retries)
    {
        var folder = bench.Build(suite);
        var stateFolder = Path.Combine(folder, "obj", "ParallelTestSdk");
        PrivateFolder.Remove(stateFolder);
        WriteWrongLog(suite, folder);

        // Each test writes a file to this folder, named by its host's process id.
        var hostIdsFolder = Directory.CreateDirectory(Path.Combine(folder, Path.GetRandomFileName())).FullName;
        var trxPath = Path.Combine(hostIdsFolder + "-results", "run.trx");
        var command = Workbench.TestCommand([
            .. mode,
            $"-p:ParallelRetries={retries}",
            "-e",
            $"HOST_IDS={hostIdsFolder}",
            "--logger",
            $"trx;LogFileName={trxPath}",
        ]);
        using var dotnetTest = Workbench.StartDotnet(folder, command);
        KillHostsUntilExit(dotnetTest, hostIdsFolder);
        CheckResults(suite, dotnetTest, trxPath, hostIdsFolder);
        if (dotnetTest.ExitCode == 0 && retries > 0)
        {
            runsGreenWithRetries++;
        }

        var events = File.ReadAllText(Directory.GetFiles(stateFolder, "*.last-run.jsonl").Single());
        runsThatMovedClasses += events.Contains("\"givenBack\"", StringComparison.Ordinal) ? 1 : 0;
        runsThatGrew += events.Contains("the run grew", StringComparison.Ordinal) ? 1 : 0;
    }

    /// <summary>It has the first class take as long as all others together.</summary>
    private static void WriteWrongLog(Suite suite, string folder)
    {
        var lines = suite.Classes.Select(
            (suiteClass, index) =>
            {
                var seconds = suiteClass.Seconds * (index == 0 ? suite.Classes.Length : 1);
                return $"Bench/Bench.{Suite.ClassName(index)}:{seconds}";
            }
        );
        File.WriteAllLines(Path.Combine(folder, LogName), lines);
    }

    private void KillHostsUntilExit(ChildProcess dotnetTest, string hostIdsFolder)
    {
        var killsLeft = random.Next(1, MaxKillsPerRun + 1);
        var clock = Stopwatch.StartNew();
        while (!dotnetTest.WaitForExit(RandomPause()) && clock.Elapsed < Workbench.CommandTimeout)
        {
            if (killsLeft == 0)
            {
                continue;
            }

            var hosts = LiveHosts(hostIdsFolder);
            if (hosts.Count > 0)
            {
                hosts[random.Next(hosts.Count)].Kill();
                killsLeft--;
                hostsKilled++;
            }
        }
    }

    private TimeSpan RandomPause() => TimeSpan.FromMilliseconds(random.Next(minValue: 100, maxValue: 3000));

    private void CheckResults(Suite suite, ChildProcess dotnetTest, string trxPath, string hostIdsFolder)
    {
        var results = XElement
            .Load(trxPath)
            .Descendants()
            .Where(element => element.Name.LocalName == "UnitTestResult")
            .ToList();
        var allPassed = results.TrueForAll(result => (string?)result.Attribute("outcome") == "Passed");
        var distinctTests = results.DistinctBy(result => (string?)result.Attribute("testId")).Count();
        var hostsLeft = LiveHosts(hostIdsFolder).Count;

        var lostOrRepeatedTest = results.Count != suite.TestCount || distinctTests != suite.TestCount;
        var wrongVerdict = dotnetTest.ExitCode == 0 && !allPassed;
        if (lostOrRepeatedTest || wrongVerdict || hostsLeft > 0)
        {
            faultyRuns++;
            Console.WriteLine(
                $"{suite.Name}: {results.Count} results for {distinctTests} of {suite.TestCount} tests, "
                    + $"{hostsLeft} hosts left, exit code {dotnetTest.ExitCode}\n{dotnetTest.LastOutput()}"
            );
        }
    }

    private static List<Process> LiveHosts(string hostIdsFolder) =>
        [
            .. Directory
                .GetFiles(hostIdsFolder)
                .Select(file => int.Parse(Path.GetFileName(file)))
                .Select(FindProcess)
                .OfType<Process>(),
        ];

    private static Process? FindProcess(int id)
    {
        try
        {
            return Process.GetProcessById(id);
        }
        catch (ArgumentException)
        {
            // This is the normal signal that the process has exited.
            return null;
        }
    }
}
