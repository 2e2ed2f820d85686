using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>Runs a replay, and says what happened. It throws <see cref="ExperimentException"/> if it cannot, or not in time.</summary>
internal delegate Timeline RunReplay(ReplayScript script);

/// <summary>Puts trials into runs, keeps them within the budget, and remembers how the test did alone.</summary>
internal sealed class TrialRunner(TestOccurrence failure, RunReplay run, Budget budget, Action<string> say)
{
    /// <summary>A run that is ended for lack of time tells nothing, so a long series is cut into runs of this many trials.</summary>
    private const int MostTrialsInARun = 10;

    private readonly List<(bool Failed, bool FirstInRun)> alone = [];
    private bool oneTrialARun;

    public TestOccurrence Failure { get; } = failure;

    public int Hosts { get; private set; }

    public Trial AloneTrial { get; } = Only(failure, [.. failure.Class.Selection]);

    public Trial MethodTrial => Only(Failure, [Failure.Test.Method]);

    public Rate Alone => new(alone.Count(result => result.Failed), alone.Count);

    /// <summary>The message of the latest failure in an experiment.</summary>
    public string? LastMessage { get; private set; }

    /// <summary>Alone, it passes as the first trial after the set-up hooks and never later, so it trips over its own remains.</summary>
    public bool FoulsItsNextRun => Alone.Seen >= 6 && alone.TrueForAll(result => result.Failed != result.FirstInRun);

    /// <summary>Alone, it passed until some experiment, and has failed ever since.</summary>
    public bool WasSpoilt =>
        Alone.Seen >= 10 && !Alone.Always && alone.SkipWhile(result => !result.Failed).All(result => result.Failed);

    public static string Outcomes(IReadOnlyCollection<TestOccurrence> runs) =>
        (runs.Count(seen => seen.Failed), runs.Count) switch
        {
            (0, 1) => "passed",
            (1, 1) => "failed",
            (0, var all) => $"passed {all} of {all}",
            var (failed, all) => $"failed {failed} of {all}",
        };

    public void Say(string line) => say(line);

    /// <summary>Starts again, with the set-up hooks before every trial.</summary>
    public void SeparateTrials()
    {
        oneTrialARun = true;
        alone.Clear();
    }

    /// <summary>Runs the class alone until it has done so this many times.</summary>
    public void RunAlone(int total)
    {
        if (total > alone.Count)
        {
            say($"alone: {Outcomes(Run([.. Enumerable.Repeat(AloneTrial, total - alone.Count)]))}");
        }
    }

    /// <returns>The test's run in each trial.</returns>
    public List<TestOccurrence> Run(IReadOnlyList<Trial> trials)
    {
        var results = new List<TestOccurrence>();
        while (results.Count < trials.Count)
        {
            var next = trials.Skip(results.Count).Take(oneTrialARun ? 1 : MostTrialsInARun).ToList();
            while (next.Count > 1 && Seconds(next) > budget.Left / 2)
            {
                next.RemoveAt(next.Count - 1);
            }

            budget.Require(Seconds(next));
            results.AddRange(RunTogether(next));
        }

        return results;
    }

    public ReplayScript Script(IEnumerable<Trial> trials) =>
        new(
            Failure.Run.Workers,
            [.. trials.SelectMany(trial => trial.Steps)],
            [.. trials.SelectMany(trial => trial.Wants).Distinct()]
        );

    private static Trial Only(TestOccurrence failure, string[] tests) =>
        new(
            [new([new(failure.Host.Worker, tests) { Serial = failure.Host.Serial }])],
            [],
            failure.Class.To - failure.Class.From
        );

    /// <summary>A second for each host's start is the least that is likely, and the budget ends a run that takes more.</summary>
    private static double Seconds(List<Trial> trials) => trials.Sum(trial => trial.Seconds + trial.Steps.Count);

    private List<TestOccurrence> RunTogether(List<Trial> trials)
    {
        var script = Script(trials);
        Hosts += script.Hosts.Count();

        // A row with generated data has another name in each host, so then any row of its method stands for it.
        var results = run(script)
            .Occurrences.Where(seen => seen.Test.Method == Failure.Test.Method)
            .GroupBy(seen => seen.Host)
            .Select(rows =>
                rows.Any(seen => seen.Test.Name == Failure.Test.Name)
                    ? rows.Where(seen => seen.Test.Name == Failure.Test.Name)
                    : rows
            )
            .Select(rows =>
                rows.FirstOrDefault(seen => seen.Failed)
                ?? rows.FirstOrDefault(seen => seen.Test.Outcome == Outcome.Passed)
            )
            .OfType<TestOccurrence>()
            .ToList();
        if (results.Count != trials.Count)
        {
            throw new ExperimentException(
                $"An experiment gave {Words.Count(results.Count, "result")} of the test, not {trials.Count}: it was skipped, or a host died."
            );
        }

        LastMessage = results.FindLast(seen => seen.Failed)?.Test.Message ?? LastMessage;
        alone.AddRange(
            results
                .Select((seen, index) => (seen.Failed, index == 0))
                .Where((_, index) => ReferenceEquals(trials[index], AloneTrial))
        );
        return results;
    }
}
