using Microsoft.Extensions.Time.Testing;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Tool.Diagnose;

namespace ParallelTestSdk.UnitTests.Diagnosis;

/// <summary>One run of a class in a simulated host.</summary>
/// <param name="Run">Which <c>dotnet test</c> it was in, counted from 0.</param>
internal sealed record ClassRun(
    string Class,
    int Run,
    int Host,
    int Worker,
    double From,
    double To,
    IReadOnlyList<string> Methods
)
{
    public bool Overlaps(ClassRun other) => Run == other.Run && From < other.To && other.From < To;
}

/// <summary>
/// Classes of two tests that run as a replay says, on a fake clock. The second test of one class, the victim, fails by
/// a rule.
/// </summary>
internal sealed class SimulatedSuite
{
    private readonly Dictionary<string, double> seconds;
    private readonly List<ClassRun> history = [];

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

    /// <summary>Whether the victim fails, given its own run and all others so far, in any experiment.</summary>
    public Func<ClassRun, IReadOnlyList<ClassRun>, bool> Fails { get; set; } = (_, _) => false;

    public string Message { get; set; } = "boom";

    public List<string> Said { get; } = [];

    public int Runs { get; private set; }

    public int Hosts { get; private set; }

    /// <summary>A run of all classes, dealt in turn, in which nothing fails yet.</summary>
    public Timeline RunAll(int workers)
    {
        var hosts = Classes
            .Select((name, index) => (Name: name, Worker: (index % workers) + 1))
            .GroupBy(entry => entry.Worker, entry => entry.Name)
            .Select(share => new ReplayHost(share.Key, [.. share]));
        return Run(new ReplayScript(workers, [new ReplayStep([.. hosts])], Wants: []));
    }

    /// <summary>Makes one of a run's classes the victim, as if it had failed there.</summary>
    public TestOccurrence Blame(Timeline run, Func<TestOccurrence, bool> suitable)
    {
        var seen = Pick(
            run.Occurrences.Where(seen => seen.Test.Method.EndsWith(".Two", StringComparison.Ordinal) && suitable(seen))
        );
        Victim = seen.Class.Name;
        Hosts = 0;
        history.Clear();
        return seen with { Test = seen.Test with { Outcome = Outcome.Failed, Message = Message } };
    }

    public T Pick<T>(IEnumerable<T> items)
    {
        var list = items.ToList();
        return list[Dice.Next(list.Count)];
    }

    public Finding Diagnose(TestOccurrence failure, double budget = 1e6)
    {
        var runner = new TrialRunner(failure, Run, new TimeBudget(budget, Clock), Said.Add);
        return new Diagnoser(runner, sampleSize: 20).Diagnose();
    }

    public bool Reproduces(Finding finding) => Run(finding.Reproduction!).Failures.Any();

    public Timeline Run(ReplayScript script)
    {
        var now = 0.0;
        var laidOut = new List<(ReplayHost Host, double Start, double End, List<ClassRun> Classes)>();
        foreach (var step in script.Steps)
        {
            var stepStart = now;
            var freeAt = new Dictionary<int, double>();
            foreach (var host in step.Hosts)
            {
                var start = Math.Max(stepStart + host.Delay, freeAt.GetValueOrDefault(host.Worker));
                var classes = LayOut(host, ready: start + 1 + (Jitter * Dice.NextDouble()));
                var end = classes.Max(run => run.To);
                laidOut.Add((host, start, end, classes));
                freeAt[host.Worker] = end;
                now = Math.Max(now, end);
            }
        }

        history.AddRange(laidOut.SelectMany(entry => entry.Classes));
        Runs++;
        Clock.Advance(TimeSpan.FromSeconds(now));
        var timedHosts = laidOut.ConvertAll(entry => new TimedHost(
            entry.Host.Worker,
            entry.Start,
            entry.End,
            entry.Host.Serial,
            entry.Classes.ConvertAll(WithOutcomes)
        ));
        return new Timeline(script.Workers, timedHosts);
    }

    /// <summary>Starts each class of a host on the thread that is free first.</summary>
    private List<ClassRun> LayOut(ReplayHost host, double ready)
    {
        Hosts++;
        var classes = host
            .Tests.SelectMany(name => seconds.ContainsKey(name) ? [$"{name}.One", $"{name}.Two"] : new[] { name })
            .Distinct()
            .ToLookup(TestNames.ClassOfMethod)
            .OrderBy(_ => Shuffles ? Dice.Next() : 0)
            .ThenBy(methods => methods.Key, StringComparer.Ordinal);
        var freeAt = Enumerable.Repeat(ready, host.Serial ? 1 : Threads).ToArray();
        var runs = new List<ClassRun>();
        foreach (var methods in classes)
        {
            var thread = Array.IndexOf(freeAt, freeAt.Min());
            var from = freeAt[thread];
            freeAt[thread] += seconds[methods.Key];
            runs.Add(new ClassRun(methods.Key, Runs, Hosts, host.Worker, from, freeAt[thread], [.. methods]));
        }

        return runs;
    }

    private TimedClass WithOutcomes(ClassRun run)
    {
        var fails = run.Class == Victim && Fails(run, [.. history.Where(other => !ReferenceEquals(other, run))]);
        var secondsEach = (run.To - run.From) / run.Methods.Count;
        var tests = new List<TimedTest>();
        foreach (var (index, method) in run.Methods.Index())
        {
            var start = run.From + (index * secondsEach);
            var end = Math.Min(run.To, run.From + ((index + 1) * secondsEach));
            var test = new TimedTest(method, method, start, end, Outcome.Passed);
            if (fails && method.EndsWith(".Two", StringComparison.Ordinal))
            {
                test = test with { Outcome = Outcome.Failed, Message = Message };
            }

            tests.Add(test);
        }

        return new TimedClass(run.Class, run.From, run.To, tests);
    }
}
