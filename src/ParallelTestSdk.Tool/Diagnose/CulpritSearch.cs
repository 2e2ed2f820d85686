using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>Some suspects with which the effect was seen, and the trial that showed it.</summary>
internal sealed record SuspectSet(List<ClassOccurrence> Suspects, Trial Trial);

/// <summary>
/// Looks for the one class that a hypothesis blames, in three steps: screen all suspects together, bisect them, and
/// confirm the last one against runs of the test alone.
/// </summary>
/// <remarks>
/// A trial cannot force an order or an overlap. It "misses" a suspect that did not get into the hypothesis's relation
/// to the test, and a missed suspect is not cleared. Nor is a class blamed only because all others were cleared.
/// </remarks>
/// <param name="sampleSize">How many runs to make where a few leave doubt.</param>
internal sealed class CulpritSearch(Hypothesis hypothesis, TrialRunner runner, int sampleSize)
{
    /// <summary>How often each trial runs in a second search, for an effect that does not always show.</summary>
    public const int ThoroughRepeats = 4;

    /// <summary>Trials that keep missing are given up once bad luck is this unlikely to be the reason.</summary>
    private const double MinChanceWhileScreening = 0.005;

    private const double MinChanceWhileBisecting = MinChanceWhileScreening / 10;

    /// <summary>The hosts that finding a polluter may take. What the bisection leaves goes to confirming it.</summary>
    private const int HostsForAPolluter = 12;

    private const int MinConfirmationRuns = 3;
    private const int UsualConfirmationRuns = 6;
    private const int MaxConfirmationRuns = 8;
    private const int MaxSamplesAfterMisses = 5;
    private const int MinTrialsAfterAMiss = 2;
    private const double SignificanceLevel = 0.01;

    /// <summary>An overlap this large clears a suspect, even if the failed run had a larger one.</summary>
    private const double SufficientOverlap = 0.5;

    private readonly TrialBuilder builder = new(runner.Failure);
    private int misses;

    public Hypothesis Hypothesis => hypothesis;

    /// <summary>The suspects with which the effect was first seen.</summary>
    public List<ClassOccurrence>? FirstWithEffect { get; private set; }

    /// <summary>The fewest suspects with which the effect was seen.</summary>
    public SuspectSet? SmallestWithEffect { get; private set; }

    /// <summary>The suspects that every trial missed.</summary>
    public List<ClassOccurrence> Untried { get; private set; } = [];

    /// <summary>The effect has also been seen with the test alone, so no other class is needed for it.</summary>
    private bool IsRefuted => hypothesis.PredictsFailure ? !runner.Alone.NeverFails : !runner.Alone.AlwaysFails;

    private string MissNote => hypothesis.IsRace ? "the overlap did not come about" : "the order did not come about";

    /// <param name="repeats">How often each trial runs.</param>
    /// <returns>Null if no one class was shown to be the cause.</returns>
    public Finding? Run(int repeats)
    {
        var suspects = Screen(hypothesis.Suspects(runner.Failure), repeats);
        if (suspects is null)
        {
            return null;
        }

        if (BisectAndConfirm(suspects, repeats) is { } finding)
        {
            return finding;
        }

        // The effect came and went. Chance is the likeliest reason, so that is ruled out before a second search.
        runner.RunAloneUpTo(sampleSize);
        var remaining = SmallestWithEffect!.Suspects;
        if (IsRefuted || remaining.Count <= 1)
        {
            return null;
        }

        return BisectAndConfirm(remaining, ThoroughRepeats);
    }

    /// <returns>The suspects among which the effect showed, or null if it never did.</returns>
    private List<ClassOccurrence>? Screen(List<ClassOccurrence> suspects, int repeats)
    {
        var chanceOfBadLuck = 1.0;
        while (suspects.Count > 0 && chanceOfBadLuck > MinChanceWhileScreening)
        {
            var (showedEffect, tested) = Try(suspects, repeats);
            if (showedEffect)
            {
                return tested;
            }

            if (tested.Count > 0)
            {
                chanceOfBadLuck = 1;
            }
            else
            {
                chanceOfBadLuck *= Math.Pow(hypothesis.ChanceOfMissingAll(suspects.Count), repeats);
            }

            suspects = [.. suspects.Except(tested)];
        }

        Untried = suspects;
        return null;
    }

    private Finding? BisectAndConfirm(List<ClassOccurrence> suspects, int repeats) =>
        Bisect(suspects, repeats) is [var lastSuspect] ? Confirm(lastSuspect) : null;

    /// <returns>The suspects that are left: one, unless the trials kept missing.</returns>
    private List<ClassOccurrence> Bisect(List<ClassOccurrence> suspects, int repeats)
    {
        var chanceOfBadLuck = 1.0;
        while (suspects.Count > 1 && chanceOfBadLuck > MinChanceWhileBisecting)
        {
            var half = suspects[..(suspects.Count / 2)];
            var (showedEffect, tested) = Try(half, repeats);
            if (showedEffect || tested.Count > 0)
            {
                chanceOfBadLuck = 1;
            }
            else
            {
                chanceOfBadLuck *= hypothesis.ChanceOfMissingAll(half.Count);
            }

            // Without the effect, the missed suspects go to the back, so that the other half is tried next.
            suspects = showedEffect ? tested : [.. suspects.Except(half), .. half.Except(tested)];
        }

        return suspects;
    }

    /// <summary>Runs the test with these suspects.</summary>
    /// <returns>With the effect, the suspects that may have caused it. Without it, those that are cleared.</returns>
    private (bool ShowedEffect, List<ClassOccurrence> Tested) Try(List<ClassOccurrence> suspects, int repeats)
    {
        var trial = builder.WithSuspects(hypothesis, suspects, misses);
        var results = runner.Repeat(trial, repeats);
        var resultWithEffect = results.Find(hypothesis.ShowsEffect);
        var tested = resultWithEffect is null
            ? results.SelectMany(result => TestedIn(result, suspects)).Distinct().ToList()
            : TestedIn(resultWithEffect, suspects);
        SayOutcomes(suspects, results, DescribeMissed(suspects.Count, tested.Count));
        if (resultWithEffect is null)
        {
            if (tested.Count < suspects.Count)
            {
                misses++;
            }

            return (ShowedEffect: false, tested);
        }

        FirstWithEffect ??= suspects;
        SmallestWithEffect = new SuspectSet(suspects, trial);

        // The times of fixtures are inferred, so an effect counts even where no overlap was seen.
        return (ShowedEffect: true, tested.Count > 0 ? tested : suspects);
    }

    /// <summary>Checks that the suspect has the effect by itself, and that the test alone does not.</summary>
    private Finding? Confirm(ClassOccurrence suspect)
    {
        var runs = ConfirmationRuns();
        var trialsNeeded = (runs + 1) / 2;
        var evidence = Sample(suspect, earlier: null, trialsNeeded, controls: runs - trialsNeeded);
        for (var samples = 0; samples < MaxSamplesAfterMisses; samples++)
        {
            var trialsLacking = trialsNeeded - evidence.Effect.Runs;
            if (trialsLacking <= 0 || IsRefuted)
            {
                break;
            }

            evidence = Sample(suspect, evidence, Math.Max(MinTrialsAfterAMiss, trialsLacking));
        }

        var isConfirmed = evidence.Effect.Always && evidence.Effect.Runs >= trialsNeeded;
        if (!isConfirmed && !IsRefuted && SmallestWithEffect!.Suspects.SequenceEqual([suspect]))
        {
            // The suspect has the effect only at times, as in a race, so two full samples are compared.
            runner.RunAloneUpTo(sampleSize);
            if (!IsRefuted && evidence.TrialsRun < sampleSize)
            {
                evidence = Sample(suspect, evidence, sampleSize - evidence.TrialsRun);
            }

            isConfirmed = evidence.Effect.PValueAgainst(runner.Alone.FailureRate.Runs) < SignificanceLevel;
        }

        if (!isConfirmed || IsRefuted)
        {
            return null;
        }

        return new Finding(hypothesis.Cause)
        {
            Culprit = suspect.Name,
            Effect = evidence.Effect,
            Reproduction = runner.ScriptOf(TrialsThatFail(evidence)),
        };
    }

    /// <summary>How many runs confirm a suspect, trials and controls together.</summary>
    private int ConfirmationRuns() =>
        hypothesis.Cause == FailureCause.PollutedInHost
            ? Math.Clamp(HostsForAPolluter - runner.HostsUsed, MinConfirmationRuns, MaxConfirmationRuns)
            : UsualConfirmationRuns;

    /// <summary>Runs the test with one suspect, and adds the results to the earlier evidence.</summary>
    /// <param name="controls">How often to run the test alone too.</param>
    private Evidence Sample(ClassOccurrence suspect, Evidence? earlier, int trials, int controls = 0)
    {
        // The controls come first, so that what the suspect leaves on disk cannot affect them.
        var trial = builder.WithSuspects(hypothesis, [suspect], misses);
        var results = runner.Run([
            .. Enumerable.Repeat(runner.AloneTrial, controls),
            .. Enumerable.Repeat(trial, trials),
        ]);
        var trialResults = results[controls..];

        var counted = trialResults.FindAll(result =>
            hypothesis.ShowsEffect(result) || TestedIn(result, [suspect]).Count > 0
        );
        if (counted.Count == 0)
        {
            misses++;
        }

        var before = earlier?.Effect ?? default;
        var effect = new Rate(before.Hits + counted.Count(hypothesis.ShowsEffect), before.Runs + counted.Count);
        if (effect.Hits > 0)
        {
            SmallestWithEffect = new SuspectSet([suspect], trial);
        }

        if (controls > 0)
        {
            runner.SayOutcomes("alone", results[..controls]);
        }

        var missed = trials - counted.Count;
        SayOutcomes([suspect], trialResults, missed > 0 ? $"{MissNote} in {missed} of {trials}" : null);
        return new Evidence(effect, (earlier?.TrialsRun ?? 0) + trials, trial);
    }

    private IEnumerable<Trial> TrialsThatFail(Evidence evidence)
    {
        if (!hypothesis.PredictsFailure)
        {
            return [runner.AloneTrial];
        }

        // The reproduction will miss as often as the trials did, so the misses count here.
        var failureRate = new Rate(evidence.Effect.Hits, evidence.TrialsRun);
        return Enumerable.Repeat(evidence.LastTrial, failureRate.RunsToReproduce(sampleSize));
    }

    /// <summary>The suspects that a result says something about, because the trial did not miss them.</summary>
    private List<ClassOccurrence> TestedIn(TestOccurrence result, List<ClassOccurrence> suspects)
    {
        var related = hypothesis.RelatedClasses(result).ToLookup(other => other.Name, other => other.Class);
        if (result.Failed || !hypothesis.IsRace)
        {
            return suspects.FindAll(suspect => related.Contains(suspect.Name));
        }

        return suspects.FindAll(suspect => related[suspect.Name].Any(rerun => ClearsOfARace(result, suspect, rerun)));
    }

    /// <param name="pass">The test's result in a trial.</param>
    /// <param name="suspect">The suspect in the failed run.</param>
    /// <param name="rerun">The suspect in that trial.</param>
    private bool ClearsOfARace(TestOccurrence pass, ClassOccurrence suspect, TimedClass rerun)
    {
        // Of two classes that want one port the later fails, so the suspect may have failed in the test's place.
        if (rerun.Failed && !suspect.Class.Failed)
        {
            return false;
        }

        // A brief overlap proves nothing either.
        var originalOverlap = runner.Failure.OverlapFraction(suspect.Class);
        return pass.OverlapFraction(rerun) >= Math.Min(SufficientOverlap, originalOverlap);
    }

    private string? DescribeMissed(int suspects, int tested)
    {
        if (tested == suspects)
        {
            return null;
        }

        return tested > 0 ? $"{MissNote} for {suspects - tested} of them" : MissNote;
    }

    private void SayOutcomes(List<ClassOccurrence> suspects, List<TestOccurrence> results, string? note)
    {
        var classes = suspects.Count == 1 ? Words.Safe(suspects[0].Name) : Words.Classes(suspects.Count);
        runner.SayOutcomes(hypothesis.Describe(classes), results, note);
    }

    /// <summary>What the trials with one suspect have shown so far.</summary>
    /// <param name="Effect">Counts only the trials that had the effect or did not miss the suspect.</param>
    /// <param name="TrialsRun">Counts all.</param>
    private sealed record Evidence(Rate Effect, int TrialsRun, Trial LastTrial);
}
