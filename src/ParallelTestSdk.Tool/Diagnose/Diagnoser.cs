using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>Finds by experiment why one test failed. It runs the test alone, and then tries each hypothesis.</summary>
/// <param name="sampleSize">How many runs a rate is taken over.</param>
internal sealed class Diagnoser(TrialRunner runner, int sampleSize)
{
    private const int InitialRunsAlone = 2;

    /// <summary>After this many failures in a row, a test is taken to fail always.</summary>
    private const int RunsToCallItBroken = 6;

    private const int RunsWithoutItsClass = 4;
    private const int MaxMessageLength = 200;

    private readonly List<CulpritSearch> searches = [];
    private readonly List<string> remarks = [];

    /// <summary>The replay of the whole run, if the test failed in it.</summary>
    private ReplayScript? failingWholeRun;

    private AloneHistory Alone => runner.Alone;

    public static string FirstLine(string? message) => Words.Safe(OutputLine.FirstOf(message), MaxMessageLength);

    public Finding Diagnose()
    {
        Finding finding;
        try
        {
            finding = FindCause();
        }
        catch (ExperimentException stop)
        {
            finding = ConcludeWithoutCulprit() with { StopsCommand = stop.StopsCommand };
            remarks.Add(stop.Message);
        }

        if (finding.Cause != FailureCause.Unknown)
        {
            RemarkOnAnotherMessage();
        }

        return finding with
        {
            FailsAlone = Alone.FailureRate,
            Remarks = remarks,
        };
    }

    /// <summary>Ports, times and ids differ from run to run, so messages are compared without their digits.</summary>
    private static string WithoutHexDigits(string message) =>
        string.Concat(message.Where(character => !char.IsAsciiHexDigit(character)));

    private static string Names(List<ClassOccurrence> classes) =>
        Words.FirstFew(classes.ConvertAll(testClass => testClass.Name));

    private Finding FindCause()
    {
        runner.RunAloneUpTo(InitialRunsAlone);
        if (SearchQuickly() is { } finding)
        {
            return finding;
        }

        runner.RunAloneUpTo(Alone.AlwaysFails ? RunsToCallItBroken : sampleSize);
        if (Alone.ShowsSelfPollution)
        {
            remarks.Add(
                "Its class leaves something behind that fails its own next run, until the set-up hooks have run again."
            );
            runner.RestartWithOneTrialPerExperiment();
            searches.Clear();
            return FindCause();
        }

        // Two classes may well overlap without a clash, so one trial was too little to rule out a race.
        var racesNotSeen = searches
            .Where(search => search.Hypothesis.IsRace && search.SmallestWithEffect is null)
            .Select(search => search.Hypothesis)
            .ToList();
        if (SearchForInterference(racesNotSeen, CulpritSearch.ThoroughRepeats) is { } race)
        {
            return race;
        }

        if (Alone.NeverFails)
        {
            ReplayWholeRun();
        }

        return ConcludeWithoutCulprit();
    }

    /// <summary>The first pass, which runs each trial once and so finds the causes that always show.</summary>
    private Finding? SearchQuickly()
    {
        if (Alone.IsMixed)
        {
            return null;
        }

        if (Alone.AlwaysFails)
        {
            return ExplainFailureAlone();
        }

        return SearchForInterference(Hypothesis.OfInterference, repeats: 1);
    }

    private Finding? SearchForInterference(IEnumerable<Hypothesis> hypotheses, int repeats)
    {
        foreach (var hypothesis in hypotheses)
        {
            // Each search runs the test alone too. Once it has failed there, no other class is to blame.
            if (!Alone.NeverFails)
            {
                return null;
            }

            if (Search(hypothesis, repeats) is { } finding)
            {
                return finding;
            }
        }

        return null;
    }

    private Finding? ExplainFailureAlone()
    {
        runner.RunAloneUpTo(RunsToCallItBroken);
        if (Alone.IsMixed)
        {
            return null;
        }

        return TryWithoutItsClass() ?? Search(Hypothesis.NeedsEarlierClass, repeats: 1);
    }

    private Finding? TryWithoutItsClass()
    {
        if (runner.Failure.Class.Methods.Count() == 1)
        {
            return null;
        }

        var methodAlone = new TrialBuilder(runner.Failure).MethodAlone();
        var results = runner.Run([methodAlone]);
        var passedAtFirst = !results[0].Failed;
        if (passedAtFirst)
        {
            results.AddRange(runner.Repeat(methodAlone, RunsWithoutItsClass - 1));
        }

        runner.SayOutcomes("without the rest of its class", results);
        if (results.TrueForAll(result => !result.Failed))
        {
            return new Finding(FailureCause.OwnClass)
            {
                Effect = new Rate(RunsWithoutItsClass, RunsWithoutItsClass),
                Reproduction = runner.ScriptOf([runner.AloneTrial]),
            };
        }

        if (passedAtFirst)
        {
            // It has both passed and failed, which may be chance.
            runner.RunAloneUpTo(sampleSize);
        }

        return null;
    }

    /// <summary>Starts a search, which replaces any earlier one for the same hypothesis.</summary>
    private Finding? Search(Hypothesis hypothesis, int repeats)
    {
        var search = new CulpritSearch(hypothesis, runner, sampleSize);
        searches.RemoveAll(earlier => earlier.Hypothesis == hypothesis);
        searches.Add(search);
        return Alone.IsMixed ? null : search.Run(repeats);
    }

    private void ReplayWholeRun()
    {
        var run = runner.Failure.Run;
        var script = ReplayBuilder.Of(run);
        var seconds = run.Hosts.Max(host => host.End) - run.Hosts[0].Start;
        var results = runner.Run([new Trial(script.Steps, script.Wants, seconds)]);
        runner.SayOutcomes("in a replay of the whole run", results);
        if (results[0].Failed)
        {
            failingWholeRun = script;
            remarks.Add("It failed in a replay of the whole run.");
        }
        else
        {
            remarks.Add(
                "It passed in a replay of the whole run too. "
                    + "The failure may be rare, or depend on the machine or its load; --stress tries other groupings."
            );
        }
    }

    /// <summary>What can be said when no class is to blame, or none has been found yet.</summary>
    private Finding ConcludeWithoutCulprit()
    {
        if (Alone.ShowsLastingDamage)
        {
            RemarkOnLastingDamage();
            return new Finding(FailureCause.Unknown) { Reproduction = runner.ScriptOf([runner.AloneTrial]) };
        }

        var runsAlone = Alone.FailureRate.RunsToReproduce(sampleSize);
        var replayAlone = runner.ScriptOf(Enumerable.Repeat(runner.AloneTrial, runsAlone));
        if (Alone.IsMixed)
        {
            return new Finding(FailureCause.Random) { Reproduction = replayAlone };
        }

        foreach (var search in searches)
        {
            RemarkOnInconclusive(search);
        }

        if (Alone.AlwaysFails)
        {
            return new Finding(FailureCause.Broken)
            {
                Reproduction = replayAlone,
                NeedsSeveralClasses = searches.Exists(search => search.SmallestWithEffect is not null),
            };
        }

        var smallest = searches.Select(search => search.SmallestWithEffect).FirstOrDefault(set => set is not null);
        return new Finding(FailureCause.Unknown)
        {
            Reproduction = smallest is null ? failingWholeRun : runner.ScriptOf([smallest.Trial]),
        };
    }

    private void RemarkOnLastingDamage()
    {
        var suspects = searches.Select(search => search.FirstWithEffect).FirstOrDefault(first => first is not null);
        var who = suspects is null ? "Its own class" : $"One of {Names(suspects)}";
        remarks.Add(
            "It passed alone at first and has failed alone ever since, "
                + "so something outside the process has changed for good, such as a file or a database. "
                + $"{who} may have done that. Reset it in ParallelSetup, and diagnose again."
        );
    }

    private void RemarkOnInconclusive(CulpritSearch search)
    {
        var hypothesis = search.Hypothesis;
        if (search.SmallestWithEffect is { } smallest)
        {
            var outcome = hypothesis.PredictsFailure ? "failed" : "passed";
            var relation = hypothesis.Describe(Names(smallest.Suspects));
            remarks.Add($"It {outcome} {relation}, but no one class was shown to be the reason.");
        }
        else if (search.Untried.Count > 0 && hypothesis.PredictsFailure)
        {
            var relation = hypothesis.Describe(Names(search.Untried));
            remarks.Add($"No experiment got it to run {relation}, as it did in the failed run.");
        }
    }

    private void RemarkOnAnotherMessage()
    {
        var message = FirstLine(runner.LastFailureMessage);
        var original = FirstLine(runner.Failure.Test.Message);
        if (message.Length > 0 && WithoutHexDigits(message) != WithoutHexDigits(original))
        {
            remarks.Add(
                $"In the experiments it failed with another message, so this may be another failure: {message}"
            );
        }
    }
}
