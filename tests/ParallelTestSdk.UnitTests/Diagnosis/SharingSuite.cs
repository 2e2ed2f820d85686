using System.Text.RegularExpressions;
using Microsoft.Extensions.Time.Testing;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Tool.Diagnose;
using ParallelTestSdk.Tool.Diagnose.Remedies;
using ParallelTestSdk.Tool.Diagnose.Resources;
using ParallelTestSdk.Tool.Diagnose.Suite;

namespace ParallelTestSdk.UnitTests.Diagnosis;

/// <summary>Eight classes of one test that takes a second, on two workers and a fake clock.</summary>
internal sealed partial class SharingSuite
{
    private const int Workers = 2;

    private static readonly string[] Classes = [.. Enumerable.Range(1, 8).Select(number => $"Shop.C{number}")];

    private readonly FakeTimeProvider clock = new();

    /// <summary>What the classes C1 to C6 use. Two that use the same at one time fail.</summary>
    public Observation? Used { get; init; }

    /// <summary>What the observer sees on a worker instead, given the lines that the project was given.</summary>
    public Func<string, int, Observation?> UsedWith { get; init; } = (_, _) => null;

    /// <summary>Whether a class fails, given the project's added lines and the classes before it in its host.</summary>
    public Func<string, string, IReadOnlyList<string>, bool> AlsoFails { get; init; } = (_, _, _) => false;

    /// <summary>In an experiment with added lines, a collision happens not to show.</summary>
    public bool IsLuckyInTrials { get; init; }

    /// <summary>On the other workers, the uses are too brief for the observer.</summary>
    public Func<int, bool> IsSeenOn { get; init; } = _ => true;

    /// <summary>The machine has no client programs of PostgreSQL.</summary>
    public bool LacksCreatedb { get; init; }

    public string Message { get; init; } = "boom";

    public SuiteSettings Settings { get; init; } = SuiteSettings.None;

    /// <summary>The lines that each experiment added to the project.</summary>
    public List<string> Tried { get; } = [];

    /// <returns>What <c>diagnose</c> prints for the suite's failed run.</returns>
    public string Diagnose(double budget = 1e6)
    {
        using var project = new TempFolder();
        var printed = new List<string>();
        var failedRun = Run(new SuiteTrial(Script: null)).Run;
        var trials = new SuiteTrials(failedRun, Run, new TimeBudget(budget, clock), line => printed.Add($"  {line}"));
        var facts = new SuiteProject(
            project.Root,
            () => Settings,
            () => [],
            HasWorkerHooks: false,
            KnowsAllClasses: true
        );
        new RunDiagnosis(
            [.. failedRun.Failures],
            new SuiteDiagnosis(trials, facts, printed.Add),
            _ => new Finding(FailureCause.Unknown),
            (_, _) => "",
            printed.Add
        ).Run(workerOffset: 0);
        return string.Join('\n', printed).TrimEnd();
    }

    /// <summary>A group is the first worker's, and the other classes are dealt in turn.</summary>
    private static ReplayScript Plan(string added)
    {
        var grouped = GroupMembers().Match(added).Value.Split(';');
        var shares = Classes.Index().GroupBy(entry => grouped.Contains(entry.Item) ? 0 : entry.Index % Workers);
        var hosts = shares.Select(share => new ReplayHost(share.Key + 1, [.. share.Select(entry => entry.Item)]));
        return new ReplayScript(Workers, [new ReplayStep([.. hosts])], Wants: []);
    }

    [GeneratedRegex("(?<=Match=\")[^\"]*")]
    private static partial Regex GroupMembers();

    private SuiteResult Run(SuiteTrial trial)
    {
        var added = string.Concat(trial.Additions.SelectMany(lines => lines.Items.Concat(lines.Properties)));
        Tried.Add(added);
        if (LacksCreatedb && added.Contains("createdb", StringComparison.Ordinal))
        {
            return new SuiteResult(new Timeline(Workers, []), 0)
            {
                Fault = "createdb: not found",
                HasFailedHook = true,
            };
        }

        var hosts = new List<TimedHost>();
        var seen = new List<Observation>();
        var now = 0.0;
        foreach (var step in (trial.Script ?? Plan(added)).Steps)
        {
            var shares = step.Hosts.ToDictionary(host => host.Worker, ClassesOf);
            seen.AddRange(shares.SelectMany(share => Uses(share.Key, share.Value, now, added)));
            hosts.AddRange(shares.Select(share => Host(share.Key, share.Value, now, added, seen)));
            now = hosts.Max(host => host.End) + 1;
        }

        clock.Advance(TimeSpan.FromSeconds(now));
        var observed = seen.FindAll(use => trial.Observe is not null && IsSeenOn(use.Worker));
        return new SuiteResult(new Timeline(Workers, hosts), now) { Observations = observed };
    }

    private static List<string> ClassesOf(ReplayHost host) =>
        [.. host.Tests.Select(name => name.Replace(".Works", "", StringComparison.Ordinal)).Order()];

    private IEnumerable<Observation> Uses(int worker, List<string> classes, double start, string added)
    {
        foreach (var (index, name) in classes.Index())
        {
            if (Used is not null && Classes.Take(6).Contains(name))
            {
                yield return (UsedWith(added, worker) ?? Used) with
                {
                    At = start + index + 0.5,
                    Worker = worker,
                };
            }
        }
    }

    private TimedHost Host(int worker, List<string> classes, double start, string added, List<Observation> seen)
    {
        var timed = new List<TimedClass>();
        foreach (var (index, name) in classes.Index())
        {
            var from = start + index;
            var atOnce = seen.Where(use => use.At > from && use.At < from + 1).ToList();
            var collides = atOnce.Count > atOnce.DistinctBy(use => (use.Name, use.Port)).Count();
            var isLucky = IsLuckyInTrials && added.Length > 0;
            var fails = (collides && !isLucky) || AlsoFails(name, added, classes[..index]);
            var method = $"{name}.Works";
            var test = new TimedTest(method, method, from, from + 1, fails ? Outcome.Failed : Outcome.Passed, Message);
            timed.Add(new TimedClass(name, from, from + 1, [test]));
        }

        return new TimedHost(worker, start, start + classes.Count, serial: false, timed);
    }
}
