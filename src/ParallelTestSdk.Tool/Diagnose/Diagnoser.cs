using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>Finds by experiment why a test failed.</summary>
/// <param name="runs">How many runs a rate is taken over.</param>
internal sealed class Diagnoser(TrialRunner lab, int runs)
{
    private const int FirstLook = 2;

    /// <summary>So many failures in a row, and a test is taken to fail always.</summary>
    private const int Steady = 6;

    private readonly List<(Theory Theory, Search Search)> searches = [];
    private readonly List<string> remarks = [];
    private ReplayScript? wholeRun;

    private bool AloneVaries => lab.Alone is { Seen: > 0, Always: false };

    public Finding Diagnose()
    {
        Finding finding;
        try
        {
            finding = Reason();
        }
        catch (ExperimentException stop)
        {
            finding = Conclude() with { EndsAll = stop.IsFinal };
            remarks.Add(stop.Message);
        }

        if (
            finding.Cause != Cause.Unknown
            && FirstLine(lab.LastMessage) is { Length: > 0 } message
            && !Alike(message, FirstLine(lab.Failure.Test.Message))
        )
        {
            remarks.Add(
                $"In the experiments it failed with another message, so this may be another failure: {message}"
            );
        }

        return finding with
        {
            Alone = lab.Alone,
            Remarks = remarks,
        };
    }

    public static string FirstLine(string? message) => Words.Safe(message?.Trim().Split('\n')[0].TrimEnd() ?? "", 200);

    /// <summary>Ports, times and ids differ from run to run.</summary>
    private static bool Alike(string one, string other) =>
        one.Where(character => !char.IsAsciiHexDigit(character))
            .SequenceEqual(other.Where(character => !char.IsAsciiHexDigit(character)));

    private Finding Reason()
    {
        lab.RunAlone(FirstLook);
        if (
            (
                AloneVaries ? null
                : lab.Alone.Always ? FailsAlone()
                : FirstOf(Theory.OfInterference, repeats: 1)
            ) is
            { } finding
        )
        {
            return finding;
        }

        lab.RunAlone(lab.Alone.Always ? Steady : runs);
        if (lab.FoulsItsNextRun)
        {
            remarks.Add(
                "Its class leaves something behind that fails its own next run, until the set-up hooks have run again."
            );
            lab.Say("it passes only as the first trial of a run: starting again, with one trial a run");
            lab.SeparateTrials();
            searches.Clear();
            return Reason();
        }

        // Two classes may well overlap without a clash, so their one trial cleared them too lightly.
        var races = searches
            .Where(entry => entry.Theory.NeedsOverlap && entry.Search.Smallest is null)
            .Select(entry => entry.Theory)
            .ToList();
        if (FirstOf(races, Search.Repeats) is { } race)
        {
            return race;
        }

        if (lab.Alone.Seen == 0)
        {
            Replay();
        }

        return Conclude();
    }

    private Finding? FirstOf(IEnumerable<Theory> theories, int repeats) =>
        theories
            .TakeWhile(_ => lab.Alone.Seen == 0)
            .Select(theory => Try(theory, repeats))
            .FirstOrDefault(finding => finding is not null);

    private Finding? FailsAlone()
    {
        lab.RunAlone(Steady);
        return AloneVaries ? null : WithoutItsClass() ?? Try(Theory.Needs, repeats: 1);
    }

    private Finding? WithoutItsClass()
    {
        const int Runs = 4;
        if (lab.Failure.Class.Selection.Count() == 1)
        {
            return null;
        }

        var results = lab.Run([lab.MethodTrial]);
        results.AddRange(lab.Run([.. Enumerable.Repeat(lab.MethodTrial, results[0].Failed ? 0 : Runs - 1)]));
        lab.Say($"without the rest of its class: {TrialRunner.Outcomes(results)}");
        if (results.TrueForAll(seen => !seen.Failed))
        {
            return new(Cause.OwnClass) { Effect = new(Runs, Runs), Reproduction = lab.Script([lab.AloneTrial]) };
        }

        // It has both passed and failed, which may be chance.
        lab.RunAlone(results.Count > 1 ? runs : 0);
        return null;
    }

    private Finding? Try(Theory theory, int repeats)
    {
        searches.RemoveAll(entry => entry.Theory == theory);
        searches.Add((theory, new(theory, lab, runs)));
        return AloneVaries ? null : searches[^1].Search.Run(repeats);
    }

    private void Replay()
    {
        var (run, script) = (lab.Failure.Run, ReplayBuilder.Of(lab.Failure.Run));
        var results = lab.Run([new(script.Steps, script.Wants, run.Hosts.Max(host => host.End) - run.Hosts[0].Start)]);
        lab.Say($"in a replay of the whole run: {TrialRunner.Outcomes(results)}");
        wholeRun = results[0].Failed ? script : null;
        remarks.Add(
            wholeRun is null
                ? "It passed in a replay of the whole run too. The failure may be rare, or depend on the machine or its load; --stress tries other groupings."
                : "It failed in a replay of the whole run."
        );
    }

    /// <summary>What can be said when no class is to blame, or none has been found yet.</summary>
    private Finding Conclude()
    {
        var alone = lab.Script(Enumerable.Repeat(lab.AloneTrial, lab.Alone.TriesToSee(runs)));
        if (lab.WasSpoilt)
        {
            var first = searches.Find(entry => entry.Search.First is not null).Search?.First;
            remarks.Add(
                $"It passed alone at first and has failed alone ever since, so something outside the process has changed for good, such as a file or a database. "
                    + $"{(first is null ? "Its own class" : $"One of {Words.Some(first.ConvertAll(suspect => suspect.Name))}")} may have done that. Reset it in ParallelSetup, and diagnose again."
            );
            return new(Cause.Unknown) { Reproduction = lab.Script([lab.AloneTrial]) };
        }

        if (AloneVaries)
        {
            return new(Cause.Random) { Reproduction = alone };
        }

        foreach (var (theory, search) in searches)
        {
            if (search.Smallest is { Suspects: var suspects })
            {
                remarks.Add(
                    $"It {(theory.Shows(failed: true) ? "failed" : "passed")} {theory.Describe(Words.Some(suspects.ConvertAll(suspect => suspect.Name)))}, but no one class was shown to be the reason."
                );
            }
            else if (search.Untried.Count > 0 && theory.Cause != Cause.Needs)
            {
                remarks.Add(
                    $"No experiment got it to run {theory.Describe(Words.Some(search.Untried.ConvertAll(suspect => suspect.Name)))}, as it did in the failed run."
                );
            }
        }

        return lab.Alone.Always
            ? new(Cause.Broken) { Reproduction = alone }
            : new(Cause.Unknown)
            {
                Reproduction = searches
                    .Select(entry => entry.Search.Smallest)
                    .FirstOrDefault(smallest => smallest is not null)
                    is { } found
                    ? lab.Script([found.Trial])
                    : wholeRun,
            };
    }
}
