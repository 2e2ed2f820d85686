using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>The part of a replay that runs the failed test once, alone or with some suspects.</summary>
/// <param name="Seconds">How long its tests took in the failed run.</param>
internal sealed record Trial(IReadOnlyList<ReplayStep> Steps, IReadOnlyList<Want> Wants, double Seconds);

/// <summary>Lays out the hosts of the trials for one failure.</summary>
internal sealed class TrialBuilder(TestOccurrence failure)
{
    /// <summary>Where to aim the test, as a fraction of the suspects' time, if the recorded timing missed.</summary>
    private static readonly double[] Aims = [0.5, 0.25, 0.75];

    private ReplayHost OwnHost => HostLike(failure.Host, failure.Class.Methods);

    private double OwnSeconds => failure.Class.Seconds;

    /// <summary>The test's class by itself in a new host.</summary>
    public Trial ClassAlone() => new([new ReplayStep([OwnHost])], Wants: [], OwnSeconds);

    /// <summary>The test's method without the rest of its class.</summary>
    public Trial MethodAlone() =>
        new([new ReplayStep([HostLike(failure.Host, [failure.Test.Method])])], Wants: [], OwnSeconds);

    /// <summary>The test's class, with the suspects in the relation that the hypothesis is about.</summary>
    /// <param name="misses">How many trials so far have failed to get their suspects into that relation.</param>
    public Trial WithSuspects(Hypothesis hypothesis, IReadOnlyList<ClassOccurrence> suspects, int misses) =>
        hypothesis.Cause switch
        {
            FailureCause.PollutedByEarlierHost => AfterEarlierHosts(suspects),
            FailureCause.RaceBetweenWorkers => BesideOtherWorkers(suspects, misses),
            FailureCause.RaceBetweenThreads => BesideInOneHost(suspects),
            _ => AfterInOneHost(suspects),
        };

    private static ReplayHost HostLike(TimedHost original, IEnumerable<string> methods) =>
        new(original.Worker, [.. methods]) { Serial = original.Serial };

    private static IEnumerable<IGrouping<TimedHost, TimedClass>> ByHost(IReadOnlyList<ClassOccurrence> suspects) =>
        suspects.GroupBy(suspect => suspect.Host, suspect => suspect.Class).OrderBy(classes => classes.Key.Start);

    private static ReplayHost HostFor(IGrouping<TimedHost, TimedClass> classes) =>
        HostLike(classes.Key, classes.SelectMany(testClass => testClass.Methods));

    private static double SecondsOfBusiestWorker(IReadOnlyList<ClassOccurrence> suspects) =>
        suspects
            .GroupBy(suspect => suspect.Host.Worker)
            .Max(worker => worker.GroupBy(suspect => suspect.Host, suspect => suspect.Class).Sum(SecondsInOneHost));

    /// <summary>
    /// Classes on several threads take less than their sum, and classes picked from a long host take less than the
    /// span from the first to the last.
    /// </summary>
    private static double SecondsInOneHost(IEnumerable<TimedClass> classes)
    {
        var sum = classes.Sum(testClass => testClass.Seconds);
        var span = classes.Max(testClass => testClass.To) - classes.Min(testClass => testClass.From);
        return Math.Min(sum, span);
    }

    private Trial AfterInOneHost(IReadOnlyList<ClassOccurrence> suspects) =>
        new(
            [new ReplayStep([SharedHost(suspects, serial: true)])],
            Wants(suspects, Relation.Before),
            suspects.Sum(suspect => suspect.Class.Seconds) + OwnSeconds
        );

    private Trial BesideInOneHost(IReadOnlyList<ClassOccurrence> suspects) =>
        new(
            [new ReplayStep([SharedHost(suspects, serial: false)])],
            Wants(suspects, Relation.Beside),
            Math.Max(SecondsOfBusiestWorker(suspects), OwnSeconds)
        );

    private Trial AfterEarlierHosts(IReadOnlyList<ClassOccurrence> suspects) =>
        new(
            [new ReplayStep([.. ByHost(suspects).Select(HostFor)]), new ReplayStep([OwnHost])],
            Wants: [],
            SecondsOfBusiestWorker(suspects) + OwnSeconds
        );

    /// <summary>Each host is delayed so that the classes overlap again.</summary>
    private Trial BesideOtherWorkers(IReadOnlyList<ClassOccurrence> suspects, int misses)
    {
        var suspectsFrom = suspects.Min(suspect => suspect.Class.From);
        var suspectsTo = suspects.Max(suspect => suspect.Class.To);
        var ownStart = OwnStart(suspectsFrom, suspectsTo, misses);
        var stepStart = Math.Min(suspectsFrom, ownStart);

        var hosts = new List<ReplayHost>();
        foreach (var classes in ByHost(suspects))
        {
            var delay = classes.Min(testClass => testClass.From) - stepStart;
            hosts.Add(HostFor(classes) with { Delay = delay });
        }

        hosts.Add(OwnHost with { Delay = ownStart - stepStart });
        return new Trial(
            [new ReplayStep(hosts)],
            Wants(suspects, Relation.Beside),
            Math.Max(SecondsOfBusiestWorker(suspects), OwnSeconds)
        );
    }

    /// <summary>When to start the test's class: at its recorded time, and after each miss at the next aim.</summary>
    private double OwnStart(double suspectsFrom, double suspectsTo, int misses)
    {
        var turn = misses % (Aims.Length + 1);
        if (turn == 0)
        {
            return failure.Class.From;
        }

        var aimedTime = suspectsFrom + ((suspectsTo - suspectsFrom) * Aims[turn - 1]);
        var middleOfTest = (failure.Test.Start + failure.Test.End) / 2;
        return aimedTime - (middleOfTest - failure.Class.From);
    }

    private ReplayHost SharedHost(IReadOnlyList<ClassOccurrence> suspects, bool serial)
    {
        var methods = suspects.SelectMany(suspect => suspect.Class.Methods).Concat(failure.Class.Methods);
        return new ReplayHost(failure.Host.Worker, [.. methods]) { Serial = serial };
    }

    private List<Want> Wants(IReadOnlyList<ClassOccurrence> suspects, Relation relation) =>
        [.. suspects.Select(suspect => new Want(suspect.Name, relation, failure.Class.Name)).Distinct()];
}
