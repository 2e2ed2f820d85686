using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>One run of the failed test, in some company.</summary>
/// <param name="Seconds">How long its tests took in the failed run.</param>
internal sealed record Trial(IReadOnlyList<ReplayStep> Steps, IReadOnlyList<Want> Wants, double Seconds);

/// <summary>A way in which another class may decide a test's outcome, and how to put a class to that test.</summary>
/// <param name="Phrase">The relation in words, with {0} for the classes.</param>
/// <param name="Company">The classes that stood in this relation to a run of the test.</param>
internal sealed record Theory(Cause Cause, string Phrase, Func<TestOccurrence, IEnumerable<ClassOccurrence>> Company)
{
    public static readonly Theory Needs = new(Cause.Needs, "after {0} in its host", seen => seen.Before);

    /// <summary>The theories for a test that passes alone. One that is cheaper or surer to try comes first.</summary>
    public static readonly Theory[] OfInterference =
    [
        new(Cause.After, "after {0} in its host", seen => seen.Before),
        new(Cause.Threads, "beside {0} in its host", seen => seen.OnOtherThreads),
        new(Cause.Beside, "beside {0} in another worker", seen => seen.InOtherWorkers),
        new(Cause.Leftover, "after {0} in an earlier host", seen => seen.InEarlierHosts),
    ];

    /// <summary>Where in the suspects' time to put the test when the recorded offset has missed.</summary>
    private static readonly double[] Aims = [0.5, 0.25, 0.75];

    public bool NeedsOverlap => Cause is Cause.Threads or Cause.Beside;

    /// <summary>Whether a run of the test went as the theory predicts.</summary>
    public bool Shows(bool failed) => failed != (Cause == Cause.Needs);

    public string Describe(string classes) => Phrase.Replace("{0}", classes, StringComparison.Ordinal);

    public List<ClassOccurrence> Suspects(TestOccurrence failure) =>
        [.. Cause == Cause.Needs ? failure.Others : Company(failure)];

    /// <param name="misses">How many trials have failed to bring their company about.</param>
    public Trial Stage(TestOccurrence failure, IReadOnlyList<ClassOccurrence> suspects, int misses)
    {
        var own = new ReplayHost(failure.Host.Worker, [.. failure.Class.Selection]) { Serial = failure.Host.Serial };
        var hosts = suspects
            .GroupBy(suspect => suspect.Host, suspect => suspect.Class)
            .OrderBy(host => host.Key.Start)
            .ToList();
        ReplayHost Again(IGrouping<TimedHost, TimedClass> host) =>
            new(host.Key.Worker, [.. host.SelectMany(testClass => testClass.Selection)]) { Serial = host.Key.Serial };
        List<Want> Wanted(Relation relation) =>
            [.. suspects.Select(suspect => new Want(suspect.Name, relation, failure.Class.Name)).Distinct()];
        var ownSeconds = failure.Class.To - failure.Class.From;
        var longestWorker = suspects
            .GroupBy(suspect => suspect.Host.Worker)
            .Max(worker => worker.GroupBy(suspect => suspect.Host).Sum(Seconds));

        switch (Cause)
        {
            case Cause.Leftover:
                return new([new(hosts.ConvertAll(Again)), new([own])], [], longestWorker + ownSeconds);
            case Cause.Beside:
                var (from, to) = (
                    suspects.Min(suspect => suspect.Class.From),
                    suspects.Max(suspect => suspect.Class.To)
                );
                var lead = ((failure.Test.Start + failure.Test.End) / 2) - failure.Class.From;
                var start = misses % (Aims.Length + 1) is > 0 and var aim
                    ? from + ((to - from) * Aims[aim - 1]) - lead
                    : failure.Class.From;
                var origin = Math.Min(from, start);
                var beside = hosts.Select(host =>
                    Again(host) with
                    {
                        Delay = host.Min(testClass => testClass.From) - origin,
                    }
                );
                return new(
                    [new([.. beside, own with { Delay = start - origin }])],
                    Wanted(Relation.Beside),
                    Math.Max(longestWorker, ownSeconds)
                );
            default:
                var together = own with
                {
                    Tests = [.. suspects.SelectMany(suspect => suspect.Class.Selection), .. own.Tests],
                    Serial = !NeedsOverlap,
                };
                var seconds = NeedsOverlap
                    ? Math.Max(longestWorker, ownSeconds)
                    : suspects.Sum(suspect => suspect.Class.To - suspect.Class.From) + ownSeconds;
                return new([new([together])], Wanted(NeedsOverlap ? Relation.Beside : Relation.Before), seconds);
        }
    }

    /// <summary>
    /// The odds that a trial misses all its suspects by bad luck, and so is worth repeating. xUnit 2 orders classes
    /// anew in each host, where the other frameworks will miss for ever.
    /// </summary>
    public double OddsOfAMiss(int suspects) => NeedsOverlap ? 0.25 : 1.0 / (suspects + 1);

    /// <summary>Classes on several threads take less than their sum, and some picked from a long host less than its span.</summary>
    private static double Seconds(IEnumerable<ClassOccurrence> ofOneHost) =>
        Math.Min(
            ofOneHost.Sum(visit => visit.Class.To - visit.Class.From),
            ofOneHost.Max(visit => visit.Class.To) - ofOneHost.Min(visit => visit.Class.From)
        );
}
