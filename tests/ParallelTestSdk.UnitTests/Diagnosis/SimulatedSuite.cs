using Microsoft.Extensions.Time.Testing;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.VSTest.Wire;
using ParallelTestSdk.Runner.Workers;
using ParallelTestSdk.Tool.Diagnose;

namespace ParallelTestSdk.UnitTests.Diagnosis;

/// <summary>A class's stay in a simulated host.</summary>
/// <param name="Run">Which <c>dotnet test</c> it was in, counted from 0.</param>
internal sealed record Stay(
    string Class,
    int Run,
    int Host,
    int Worker,
    double From,
    double To,
    IReadOnlyList<string> Methods
)
{
    public bool Overlaps(Stay other) => Run == other.Run && From < other.To && other.From < To;
}

/// <summary>Classes of two tests that run as a replay says, on a fake clock. One test of one class fails by a rule.</summary>
internal sealed class SimulatedSuite
{
    private readonly Dictionary<string, double> seconds;
    private readonly List<Stay> history = [];
    private int hosts;

    public SimulatedSuite(int seed, int classes = 42)
    {
        Dice = new(seed);
        seconds = Enumerable
            .Range(1, classes)
            .ToDictionary(number => $"Shop.C{number:00}", _ => 0.5 + (3 * Dice.NextDouble()));
    }

    public Random Dice { get; }

    public FakeTimeProvider Clock { get; } = new();

    public IReadOnlyList<string> Classes => [.. seconds.Keys];

    /// <summary>Each host orders its classes anew, as xUnit 2 does.</summary>
    public bool Shuffles { get; init; }

    public int Threads { get; init; } = 1;

    /// <summary>The most by which two hosts' start-up times differ.</summary>
    public double Jitter { get; set; } = 0.2;

    public string Victim { get; set; } = "";

    /// <summary>Whether the victim fails, given its own stay and all others so far, those of earlier runs too.</summary>
    public Func<Stay, IReadOnlyList<Stay>, bool> Fails { get; set; } = (_, _) => false;

    public string Message { get; set; } = "boom";

    public List<string> Said { get; } = [];

    public int Runs { get; private set; }

    public int Hosts => hosts;

    /// <summary>A run of all classes, dealt in turn, in which nothing fails yet.</summary>
    public Timeline RunAll(int workers) =>
        Run(
            new(
                workers,
                [
                    new([
                        .. Classes
                            .Select((name, index) => (name, index))
                            .GroupBy(entry => entry.index % workers, entry => entry.name)
                            .Select(share => new ReplayHost(share.Key + 1, [.. share])),
                    ]),
                ],
                []
            )
        );

    /// <summary>Makes one of a run's classes the victim, as if it had failed there.</summary>
    public TestOccurrence Blame(Timeline run, Func<TestOccurrence, bool> suitable)
    {
        var seen = Pick(
            run.Occurrences.Where(seen => seen.Test.Method.EndsWith(".Two", StringComparison.Ordinal) && suitable(seen))
        );
        (Victim, hosts) = (seen.Class.Name, 0);
        history.Clear();
        return seen with { Test = seen.Test with { Outcome = Outcome.Failed, Message = Message } };
    }

    public T Pick<T>(IEnumerable<T> items)
    {
        var list = items.ToList();
        return list[Dice.Next(list.Count)];
    }

    public Finding Diagnose(TestOccurrence failure, double budget = 1e6) =>
        new Diagnoser(new(failure, Run, new(budget, Clock), Said.Add), runs: 20).Diagnose();

    public bool Reproduces(Finding finding) => Run(finding.Reproduction!).Failures.Any();

    public Timeline Run(ReplayScript script)
    {
        var (now, laidOut) = (0.0, new List<(ReplayHost Host, double Start, List<Stay> Stays)>());
        foreach (var step in script.Steps)
        {
            var (began, free) = (now, new Dictionary<int, double>());
            foreach (var host in step.Hosts)
            {
                var start = Math.Max(began + host.Delay, free.GetValueOrDefault(host.Worker));
                laidOut.Add((host, start, LayOut(host, start + 1 + (Jitter * Dice.NextDouble()))));
                now = Math.Max(now, free[host.Worker] = laidOut[^1].Stays.Max(stay => stay.To));
            }
        }

        history.AddRange(laidOut.SelectMany(host => host.Stays));
        Runs++;
        Clock.Advance(TimeSpan.FromSeconds(now));
        return new(
            script.Workers,
            laidOut.ConvertAll(entry => new TimedHost(
                entry.Host.Worker,
                entry.Start,
                entry.Stays.Max(stay => stay.To),
                entry.Host.Serial,
                entry.Stays.ConvertAll(Judge)
            ))
        );
    }

    private List<Stay> LayOut(ReplayHost host, double ready)
    {
        var methods = host
            .Tests.SelectMany(name => seconds.ContainsKey(name) ? [$"{name}.One", $"{name}.Two"] : new[] { name })
            .Distinct()
            .ToLookup(TestNames.ClassOfMethod);
        var (lanes, number) = (Enumerable.Repeat(ready, host.Serial ? 1 : Threads).ToArray(), ++hosts);
        return
        [
            .. methods
                .OrderBy(_ => Shuffles ? Dice.Next() : 0)
                .ThenBy(same => same.Key, StringComparer.Ordinal)
                .Select(same =>
                {
                    var lane = Array.IndexOf(lanes, lanes.Min());
                    return new Stay(
                        same.Key,
                        Runs,
                        number,
                        host.Worker,
                        lanes[lane],
                        lanes[lane] += seconds[same.Key],
                        [.. same]
                    );
                }),
        ];
    }

    private TimedClass Judge(Stay stay)
    {
        var failed = stay.Class == Victim && Fails(stay, [.. history.Where(other => !ReferenceEquals(other, stay))]);
        var each = (stay.To - stay.From) / stay.Methods.Count;
        return new(
            stay.Class,
            stay.From,
            stay.To,
            [
                .. stay.Methods.Select(
                    (method, index) =>
                    {
                        var outcome =
                            failed && method.EndsWith(".Two", StringComparison.Ordinal)
                                ? Outcome.Failed
                                : Outcome.Passed;
                        return new TimedTest(
                            method,
                            method,
                            stay.From + (index * each),
                            Math.Min(stay.To, stay.From + ((index + 1) * each)),
                            outcome,
                            outcome == Outcome.Failed ? Message : null
                        );
                    }
                ),
            ]
        );
    }
}
