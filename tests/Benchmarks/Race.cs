using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Benchmarks;

/// <summary>Runs one suite in each way in turn, round after round, and prints the medians and their ratios.</summary>
internal sealed class Race(Workbench bench, Suite suite)
{
    private const string Plainly = "-p:ParallelWorkers=0";

    private readonly Dictionary<string, List<double>> times = [];

    public void Run(int rounds)
    {
        var folder = bench.Build(suite);
        var empty = bench.Build(
            suite with
            {
                Name = $"one-test-{suite.Framework}-{suite.UnderMtp}",
                Classes = Suite.Even(1, 1, 0),
            }
        );
        var (state, aside) = (Path.Combine(folder, "obj", "ParallelTestSdk"), Path.Combine(folder, "obj", "aside"));
        var ours =
            suite.Workers == 0
                ? Workbench.Test()
                : Workbench.Test(
                    $"-p:ParallelWorkers={suite.Workers}",
                    $"-p:ParallelSplitThreshold={(suite.Splits ? "auto" : "off")}"
                );
        var said = Workbench.Time(folder, suite.Tests, ours).Output;
        for (var round = 0; round < rounds; round++)
        {
            Add("one empty test, plain", Workbench.Time(empty, 1, Workbench.Test(Plainly)).Seconds);
            Add("plain", Time(folder, Workbench.Test(Plainly)));
            if (suite.Workers > 0)
            {
                Add(
                    "script of filters",
                    Time(folder, Each(share => Workbench.Test(Plainly, "--filter", Filter(share))))
                );
            }

            if (suite is { Workers: > 0, Framework: Framework.NUnit })
            {
                Add(
                    "NUnit partition",
                    Time(
                        folder,
                        Each(share =>
                            Workbench.Test(Plainly, "--", $"NUnit.Where=partition=={share + 1}/{suite.Workers}")
                        )
                    )
                );
            }

            Directory.Move(state, aside);
            Add("ours, first run", Time(folder, ours));
            Directory.Delete(state, recursive: true);
            Directory.Move(aside, state);
            (var seconds, said) = Workbench.Time(folder, suite.Tests, ours);
            Add("ours, with a log", seconds);
            if (suite == Suite.Skewed)
            {
                Add("ours, progress off", Time(folder, [.. ours, "-p:ParallelProgress=off"]));
                Add(
                    "ours, progress, report",
                    Time(
                        folder,
                        [
                            .. ours,
                            "-p:ParallelProgress=plain",
                            "-p:ParallelProgressInterval=1s",
                            "-p:ParallelReport=report.html",
                        ]
                    )
                );
            }
        }

        Print(said);
    }

    private double Time(string folder, params string[][] commands) =>
        Workbench.Time(folder, suite.Tests, commands).Seconds;

    private string[][] Each(Func<int, string[]> command) => [.. Enumerable.Range(0, suite.Workers).Select(command)];

    private string Filter(int share) =>
        string.Join(
            '|',
            Enumerable
                .Range(0, suite.Classes.Length)
                .Where(index => index % suite.Workers == share)
                .Select(index => $"FullyQualifiedName~{Suite.ClassName(index)}")
        );

    private void Add(string way, double seconds) =>
        (times.TryGetValue(way, out var list) ? list : times[way] = []).Add(seconds);

    private void Print(string said)
    {
        double Median(string way) => Estimates.Median([.. times[way]]);
        var longest = suite.Classes.Max(entry => suite.Splits ? entry.Tests.Max() + entry.Fixture : entry.Seconds);
        var limit =
            Median("one empty test, plain")
            + Math.Max(
                longest,
                suite.Classes.Sum(entry => entry.Seconds)
                    / (suite.Workers > 0 ? suite.Workers : Environment.ProcessorCount)
            );
        Console.WriteLine(
            $"\n{suite.Name}: {suite.Tests} {suite.Framework} tests in {suite.Classes.Length} classes, limit {limit:0.00} s, {times["plain"].Count} rounds"
        );
        Console.WriteLine($"  {"", -24}{"median", 9}{"least", 9}{"most", 9}{"/ limit", 9}{"/ plain", 9}");
        foreach (var (way, seconds) in times)
        {
            Console.WriteLine(
                $"  {way, -24}{Median(way), 9:0.00}{seconds.Min(), 9:0.00}{seconds.Max(), 9:0.00}{Median(way) / limit, 9:0.00}{Median(way) / Median("plain"), 9:0.00}"
            );
        }

        Console.WriteLine(
            $"  {said.Split('\n').FirstOrDefault(line => line.StartsWith(Words.Prefix, StringComparison.Ordinal))}"
        );
    }
}
