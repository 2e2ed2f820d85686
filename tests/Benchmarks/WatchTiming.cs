using System.Diagnostics;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Tool;

namespace ParallelTestSdk.Benchmarks;

/// <summary>
/// The time from a save to the verdict under <c>parallel-tests watch</c>, against that of a <c>dotnet test</c> that
/// builds and skips. The suite takes 60 s, and each of its two workers has a set-up of 5 s.
/// </summary>
internal sealed class WatchTiming
{
    private const int Classes = 48;
    private const int SetUpSeconds = 5;

    /// <summary>A person needs this long for the next edit. The watch parks its next round meanwhile.</summary>
    private static readonly TimeSpan EditTime = TimeSpan.FromSeconds(3);

    private readonly int[] revisions = new int[Classes];
    private readonly Suite suite;
    private readonly string folder;

    private WatchTiming(Workbench bench, bool underMtp)
    {
        suite = new Suite(underMtp ? "watch-mtp" : "watch", Suite.Even(Classes, testsPerClass: 5, secondsPerTest: 0.25))
        {
            Framework = underMtp ? Framework.MSTest : Framework.NUnit,
            UnderMtp = underMtp,
            HasLibrary = true,
        };
        var files = new Dictionary<string, string>
        {
            ["global.json"] = underMtp ? """{ "test": { "runner": "Microsoft.Testing.Platform" } }""" : "{}",
            ["Parts/Parts.csproj"] = """
                <Project Sdk="Microsoft.NET.Sdk">
                  <PropertyGroup><TargetFramework>net10.0</TargetFramework></PropertyGroup>
                </Project>
                """,
            ["Parts/Parts.cs"] = LibraryCode(),
            ["Bench/Bench.csproj"] = SuiteSource.Project(suite),
            ["Bench/Tests.cs"] = SuiteSource.Code(suite),
        };
        folder = bench.Build(suite.Name, files, projectFolder: "Bench");
    }

    private static string[] Options =>
        [
            "-p:ParallelWorkers=2",
            OperatingSystem.IsWindows()
                ? $"-p:ParallelWorkerSetup=ping -n {SetUpSeconds + 1} 127.0.0.1"
                : $"-p:ParallelWorkerSetup=sleep {SetUpSeconds}",
        ];

    public static void Run(Workbench bench, int rounds, bool underMtp)
    {
        var timing = new WatchTiming(bench, underMtp);

        // Both ways edit the same methods, which are spread over the suite.
        var parts = Enumerable.Range(0, rounds).Select(round => round * Classes / rounds).ToList();
        timing.WriteRuntimeLog();
        timing.TimeDotnetTest();
        var cold = parts.ConvertAll(part =>
        {
            timing.Save(part);
            return timing.TimeDotnetTest();
        });
        var warm = timing.TimeWatch(parts);

        Console.WriteLine($"\n{timing.suite.Name}: seconds from the save of one method to the verdict");
        Print("dotnet test", cold);
        Print("watch", warm);
        Console.WriteLine($"  ratio of the medians: {Estimates.Median([.. warm]) / Estimates.Median([.. cold]):0.00}");
    }

    private static void Print(string way, List<double> seconds)
    {
        var all = string.Join(' ', seconds.Select(one => $"{one:0.00}"));
        Console.WriteLine($"  {way, -12} median {Estimates.Median([.. seconds]):0.00} of {all}");
    }

    private static string ReadVerdict(Process watch)
    {
        var lines = new List<string>();
        while (
            watch.StandardOutput.ReadLine() is { } line && !line.StartsWith("watch: FAILED", StringComparison.Ordinal)
        )
        {
            lines.Add(line);
            if (line.StartsWith("watch: PASSED", StringComparison.Ordinal))
            {
                return line;
            }
        }

        throw new InvalidOperationException($"The round did not pass:\n{string.Join('\n', lines)}");
    }

    /// <summary>So that even the first run has the batches of a suite that has been run before.</summary>
    private void WriteRuntimeLog() =>
        File.WriteAllLines(
            Path.Combine(folder, "obj", "ParallelTestSdk.runtimes.log"),
            suite.Classes.Select((one, index) => $"Bench/Bench.{Suite.ClassName(index)}:{one.Seconds:0.000}")
        );

    private static string[] Arguments(params string[] first) =>
        [.. first, .. Options, "-p:ParallelRuntimeLog=obj/ParallelTestSdk.runtimes.log"];

    private double TimeDotnetTest()
    {
        var clock = Stopwatch.StartNew();
        Workbench.WaitForSuccess(Workbench.StartDotnet(folder, Arguments("test", "-p:ParallelImpact=skip")));
        return clock.Elapsed.TotalSeconds;
    }

    private List<double> TimeWatch(List<int> parts)
    {
        var start = new ProcessStartInfo("dotnet", Arguments(typeof(Commands).Assembly.Location, "watch"))
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        using var watch = Process.Start(start)!;
        using var limit = new CancellationTokenSource(Workbench.CommandTimeout);
        using var onLimit = limit.Token.Register(watch.Kill);
        try
        {
            ReadVerdict(watch);
            return parts.ConvertAll(part => TimeSave(watch, part));
        }
        finally
        {
            watch.StandardInput.Write('q');
            watch.WaitForExit();
        }
    }

    private double TimeSave(Process watch, int part)
    {
        Thread.Sleep(EditTime);
        var clock = Stopwatch.StartNew();
        Save(part);
        var verdict = ReadVerdict(watch);
        var seconds = clock.Elapsed.TotalSeconds;
        Console.WriteLine(verdict);
        return verdict.Contains(" passed", StringComparison.Ordinal)
            ? seconds
            : throw new InvalidOperationException("The save made no test run.");
    }

    /// <summary>Changes the body of one method, but not its result.</summary>
    private void Save(int part)
    {
        revisions[part]++;
        File.WriteAllText(Path.Combine(folder, "..", "Parts", "Parts.cs"), LibraryCode());
    }

    private string LibraryCode()
    {
        static string Part(int revision, int index) =>
            $"public static class {Suite.ClassName(index)} "
            + $"{{ public static int Twice(int x) => x + {revision + 1} + x - {revision + 1}; }}";

        return string.Join('\n', revisions.Select(Part).Prepend("namespace Parts;"));
    }
}
