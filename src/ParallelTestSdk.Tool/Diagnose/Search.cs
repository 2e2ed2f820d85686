using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>
/// Looks for the one class that a theory blames. A trial without the effect clears only the suspects that were seen
/// in the wanted relation to the test, and nobody is blamed on the strength of such trials: the last one left must
/// have the effect by itself, against runs of the test alone.
/// </summary>
/// <param name="runs">The size of a sample, where a few trials leave doubt.</param>
internal sealed class Search(Theory theory, TrialRunner lab, int runs)
{
    /// <summary>How often each trial runs in a second search, which allows for an effect that does not always show.</summary>
    public const int Repeats = 4;

    /// <summary>The hosts that a leak may take. What the bisection leaves of them goes to making sure.</summary>
    private const int HostsForALeak = 12;

    /// <summary>A trial that missed its company is given up when bad luck has become this unlikely a reason.</summary>
    private const double BadLuck = 0.005;

    private int misses;

    /// <summary>The suspects with which the effect was first seen.</summary>
    public List<ClassOccurrence>? First { get; private set; }

    /// <summary>The fewest suspects with which the effect was seen, and their trial.</summary>
    public (List<ClassOccurrence> Suspects, Trial Trial)? Smallest { get; private set; }

    /// <summary>The suspects that no trial brought into the wanted relation.</summary>
    public List<ClassOccurrence> Untried { get; private set; } = [];

    /// <summary>The test does alone what the theory blames on company.</summary>
    public bool Refuted => theory.Cause == Cause.Needs ? !lab.Alone.Always : lab.Alone.Seen > 0;

    private string Wanted => theory.NeedsOverlap ? "the overlap" : "the order";

    /// <param name="repeats">How often each trial runs.</param>
    public Finding? Run(int repeats)
    {
        if (Screen(theory.Suspects(lab.Failure), repeats) is not { } suspects)
        {
            return null;
        }

        if (Bisect(suspects, repeats) is { } first && Confirm(first) is { } finding)
        {
            return finding;
        }

        // Chance is the likeliest reason why the effect came and went.
        lab.RunAlone(runs);
        return !Refuted && Smallest!.Value.Suspects is { Count: > 1 } left && Bisect(left, Repeats) is { } second
            ? Confirm(second)
            : null;
    }

    private static string Title(List<ClassOccurrence> suspects) =>
        suspects.Count == 1 ? Words.Safe(suspects[0].Name) : Words.Classes(suspects.Count);

    /// <returns>The suspects among which the effect showed, or null.</returns>
    private List<ClassOccurrence>? Screen(List<ClassOccurrence> suspects, int repeats)
    {
        for (var luck = 1.0; suspects.Count > 0 && luck > BadLuck; )
        {
            var (showed, met) = Try(suspects, repeats);
            if (showed)
            {
                return met;
            }

            luck = met.Count > 0 ? 1 : luck * Math.Pow(theory.OddsOfAMiss(suspects.Count), repeats);
            suspects = [.. suspects.Except(met)];
        }

        Untried = suspects;
        return null;
    }

    private ClassOccurrence? Bisect(List<ClassOccurrence> suspects, int repeats)
    {
        for (var luck = 1.0; suspects.Count > 1 && luck > BadLuck / 10; )
        {
            var half = suspects[..(suspects.Count / 2)];
            var (showed, met) = Try(half, repeats);
            luck = showed || met.Count > 0 ? 1 : luck * theory.OddsOfAMiss(half.Count);
            suspects = showed ? met : [.. suspects.Except(half), .. half.Except(met)];
        }

        return suspects is [var one] ? one : null;
    }

    private Finding? Confirm(ClassOccurrence suspect)
    {
        var rounds = theory.Cause == Cause.After ? Math.Clamp(HostsForALeak - lab.Hosts, 3, 8) : 6;
        var (effect, staged) = (default(Rate), default(Rate));
        var trial = theory.Stage(lab.Failure, [suspect], misses);
        void Sample(int controls, int trials)
        {
            // The controls come first, so that what the suspect leaves on disk cannot spoil them.
            trial = theory.Stage(lab.Failure, [suspect], misses);
            var results = lab.Run([
                .. Enumerable.Repeat(lab.AloneTrial, controls),
                .. Enumerable.Repeat(trial, trials),
            ]);
            var counted = results[controls..]
                .FindAll(seen => theory.Shows(seen.Failed) || Met(seen, [suspect]).Count > 0);
            effect = counted.Aggregate(effect, (rate, seen) => rate.Add(theory.Shows(seen.Failed)));
            staged = new(effect.Seen, staged.Runs + trials);
            misses += counted.Count == 0 ? 1 : 0;
            Smallest = effect.Seen > 0 ? ([suspect], trial) : Smallest;
            if (controls > 0)
            {
                lab.Say($"alone: {TrialRunner.Outcomes(results[..controls])}");
            }

            Say(
                [suspect],
                results[controls..],
                trials - counted.Count is > 0 and var missed
                    ? $"{Wanted} did not come about in {missed} of {trials}"
                    : null
            );
        }

        var wanted = (rounds + 1) / 2;
        Sample(rounds - wanted, wanted);
        for (var tries = 0; tries < 5 && effect.Runs < wanted && !Refuted; tries++)
        {
            Sample(0, Math.Max(2, wanted - effect.Runs));
        }

        var sure = effect.Always && effect.Runs >= wanted;
        if (!sure && !Refuted && Smallest!.Value.Suspects is [var only] && only == suspect)
        {
            lab.RunAlone(runs);
            if (!Refuted && runs > staged.Runs)
            {
                Sample(0, runs - staged.Runs);
            }

            sure = effect.OddsAgainst(lab.Alone.Runs) < 0.01;
        }

        var reproduction = theory.Shows(failed: true)
            ? Enumerable.Repeat(trial, staged.TriesToSee(runs))
            : [lab.AloneTrial];
        return sure && !Refuted
            ? new(theory.Cause)
            {
                Culprit = suspect.Name,
                Effect = effect,
                Reproduction = lab.Script(reproduction),
            }
            : null;
    }

    /// <returns>With the effect, the suspects that may have caused it; without, those that are cleared.</returns>
    private (bool Showed, List<ClassOccurrence> Met) Try(List<ClassOccurrence> suspects, int repeats)
    {
        var trial = theory.Stage(lab.Failure, suspects, misses);
        var results = lab.Run([.. Enumerable.Repeat(trial, repeats)]);
        var showing = results.Find(seen => theory.Shows(seen.Failed));
        var met = showing is null
            ? [.. results.SelectMany(seen => Met(seen, suspects)).Distinct()]
            : Met(showing, suspects);
        Say(
            suspects,
            results,
            met.Count == suspects.Count
                ? null
                : $"{Wanted} did not come about{(met.Count > 0 ? $" for {suspects.Count - met.Count} of them" : "")}"
        );
        if (showing is null)
        {
            misses += met.Count < suspects.Count ? 1 : 0;
            return (false, met);
        }

        // The times of fixtures are inferred, so an effect counts even where no overlap was seen.
        (First, Smallest) = (First ?? suspects, (suspects, trial));
        return (true, met.Count > 0 ? met : suspects);
    }

    private List<ClassOccurrence> Met(TestOccurrence seen, List<ClassOccurrence> suspects)
    {
        // Of two classes that want one port the later fails, so a suspect that failed in the test's place is not cleared.
        // Nor is one that only brushed the test.
        bool Clears(ClassOccurrence suspect, TimedClass met) =>
            (suspect.Class.Failed || !met.Failed)
            && seen.ShareOfOverlap(met) >= Math.Min(0.5, lab.Failure.ShareOfOverlap(suspect.Class));
        var company = theory.Company(seen).ToLookup(other => other.Name, other => other.Class);
        return suspects.FindAll(suspect =>
            company[suspect.Name].Any(met => seen.Failed || !theory.NeedsOverlap || Clears(suspect, met))
        );
    }

    private void Say(List<ClassOccurrence> suspects, List<TestOccurrence> results, string? miss) =>
        lab.Say(
            $"{theory.Describe(Title(suspects))}: {TrialRunner.Outcomes(results)}{(miss is null ? "" : $" ({miss})")}"
        );
}
