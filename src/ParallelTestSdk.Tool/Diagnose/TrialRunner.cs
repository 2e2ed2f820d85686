using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>Runs a replay. It throws <see cref="ExperimentException"/> if it cannot, or not in time.</summary>
internal delegate Timeline RunReplay(ReplayScript script);

/// <summary>
/// Runs the trials of one failure within the budget, and remembers how the test did alone. Several trials share one
/// experiment, which is one <c>dotnet test</c>.
/// </summary>
internal sealed class TrialRunner(TestOccurrence failure, RunReplay runReplay, TimeBudget budget, Action<string> say)
{
    /// <summary>An experiment that is ended for lack of time tells nothing, so a long series is cut up.</summary>
    private const int MaxTrialsPerExperiment = 10;

    private int trialsPerExperiment = MaxTrialsPerExperiment;

    public TestOccurrence Failure => failure;

    public int HostsUsed { get; private set; }

    /// <summary>The results of this very instance go into <see cref="Alone"/>.</summary>
    public Trial AloneTrial { get; } = new TrialBuilder(failure).ClassAlone();

    public AloneHistory Alone { get; } = new();

    /// <summary>The message of the latest failure in an experiment.</summary>
    public string? LastFailureMessage { get; private set; }

    /// <summary>Prints a line of progress, such as "alone: passed 2 of 2".</summary>
    public void SayOutcomes(string trial, IReadOnlyCollection<TestOccurrence> results, string? note = null)
    {
        var outcomes = (results.Count(result => result.Failed), results.Count) switch
        {
            (0, 1) => "passed",
            (1, 1) => "failed",
            (0, var all) => $"passed {all} of {all}",
            var (failed, all) => $"failed {failed} of {all}",
        };
        say(note is null ? $"{trial}: {outcomes}" : $"{trial}: {outcomes} ({note})");
    }

    /// <summary>Forgets how the test did alone, and from now on runs the set-up hooks before every trial.</summary>
    public void RestartWithOneTrialPerExperiment()
    {
        say("it passes only as the first trial of a run: starting again, with one trial a run");
        trialsPerExperiment = 1;
        Alone.Clear();
    }

    /// <summary>Runs the class alone until it has done so this many times in all.</summary>
    public void RunAloneUpTo(int totalRuns)
    {
        var missingRuns = totalRuns - Alone.FailureRate.Runs;
        if (missingRuns > 0)
        {
            SayOutcomes("alone", Repeat(AloneTrial, missingRuns));
        }
    }

    public List<TestOccurrence> Repeat(Trial trial, int times) => Run([.. Enumerable.Repeat(trial, times)]);

    /// <returns>The test's result in each trial.</returns>
    public List<TestOccurrence> Run(IReadOnlyList<Trial> trials)
    {
        var results = new List<TestOccurrence>();
        while (results.Count < trials.Count)
        {
            var next = trials.Skip(results.Count).Take(trialsPerExperiment).ToList();
            while (next.Count > 1 && EstimateSeconds(next) > budget.SecondsLeft / 2)
            {
                next.RemoveAt(next.Count - 1);
            }

            budget.Require(EstimateSeconds(next));
            results.AddRange(RunExperiment(next));
        }

        return results;
    }

    public ReplayScript ScriptOf(IEnumerable<Trial> trials) =>
        new(
            failure.Run.Workers,
            [.. trials.SelectMany(trial => trial.Steps)],
            [.. trials.SelectMany(trial => trial.Wants).Distinct()]
        );

    /// <summary>
    /// Allows one second for the hosts of each step to start. That is on the low side, but the budget ends an
    /// experiment that takes longer.
    /// </summary>
    private static double EstimateSeconds(List<Trial> trials) => trials.Sum(trial => trial.Seconds + trial.Steps.Count);

    private List<TestOccurrence> RunExperiment(List<Trial> trials)
    {
        var script = ScriptOf(trials);
        HostsUsed += script.Hosts.Count();
        var results = runReplay(script)
            .Occurrences.Where(row => row.Test.Method == failure.Test.Method)
            .GroupBy(row => row.Host)
            .Select(rows => ResultOfTheTest([.. rows]))
            .OfType<TestOccurrence>()
            .ToList();
        if (results.Count != trials.Count)
        {
            throw new ExperimentException(
                $"An experiment gave {Words.Count(results.Count, "result")} of the test, not {trials.Count}: "
                    + "it was skipped, or a host died."
            );
        }

        LastFailureMessage = results.FindLast(result => result.Failed)?.Test.Message ?? LastFailureMessage;
        for (var index = 0; index < trials.Count; index++)
        {
            if (ReferenceEquals(trials[index], AloneTrial))
            {
                Alone.Add(results[index].Failed, firstInExperiment: index == 0);
            }
        }

        return results;
    }

    /// <param name="rows">The results of the test's method in one host.</param>
    /// <returns>Null if the test neither passed nor failed there.</returns>
    private TestOccurrence? ResultOfTheTest(List<TestOccurrence> rows)
    {
        // A row with generated data has another name in each host, so then any row of its method stands for it.
        var sameName = rows.FindAll(row => row.Test.Name == failure.Test.Name);
        var candidates = sameName.Count > 0 ? sameName : rows;
        return candidates.Find(row => row.Failed) ?? candidates.Find(row => row.Test.Outcome == Outcome.Passed);
    }
}
