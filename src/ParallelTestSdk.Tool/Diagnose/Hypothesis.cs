using ParallelTestSdk.Core.Replay;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>
/// A way in which another class may decide a test's outcome. Each has a relation, such as "ran before the test in its
/// host", and predicts an effect on the test when the culprit is in that relation to it.
/// </summary>
/// <param name="phrase">The relation in words, with {0} for the classes.</param>
/// <param name="relatedClasses">Finds the classes that were in the relation to one run of the test.</param>
internal sealed class Hypothesis(
    FailureCause cause,
    string phrase,
    Func<TestOccurrence, IEnumerable<ClassOccurrence>> relatedClasses
)
{
    /// <summary>The hypothesis for a test that fails alone.</summary>
    public static readonly Hypothesis NeedsEarlierClass = new(
        FailureCause.NeedsEarlierClass,
        "after {0} in its host",
        test => test.EarlierInHost
    );

    /// <summary>The hypotheses for a test that passes alone. Those cheaper or surer to try come first.</summary>
    public static readonly Hypothesis[] OfInterference =
    [
        new(FailureCause.PollutedInHost, "after {0} in its host", test => test.EarlierInHost),
        new(FailureCause.RaceBetweenThreads, "beside {0} in its host", test => test.OnOtherThreads),
        new(FailureCause.RaceBetweenWorkers, "beside {0} in another worker", test => test.InOtherWorkers),
        new(FailureCause.PollutedByEarlierHost, "after {0} in an earlier host", test => test.InEarlierHosts),
    ];

    private const double ChanceOfMissingAnOverlap = 0.25;

    public FailureCause Cause => cause;

    /// <summary>Whether the relation is an overlap in time, and not an order.</summary>
    public bool IsRace => cause is FailureCause.RaceBetweenThreads or FailureCause.RaceBetweenWorkers;

    /// <summary>Whether the culprit makes the test fail. A class that the test needs makes it pass.</summary>
    public bool PredictsFailure => cause != FailureCause.NeedsEarlierClass;

    /// <summary>Whether a run of the test had the predicted outcome.</summary>
    public bool ShowsEffect(TestOccurrence result) => result.Failed == PredictsFailure;

    public string Describe(string classes) => phrase.Replace("{0}", classes, StringComparison.Ordinal);

    public IEnumerable<ClassOccurrence> RelatedClasses(TestOccurrence result) => relatedClasses(result);

    /// <summary>A class that the test needs may have run anywhere, so then every other class is a suspect.</summary>
    public List<ClassOccurrence> Suspects(TestOccurrence failure) =>
        [.. PredictsFailure ? RelatedClasses(failure) : failure.OtherClasses];

    /// <summary>
    /// The chance that, by bad luck, a trial gets none of its suspects into the relation, so that it is worth
    /// repeating. xUnit 2 orders classes anew in each host. The other frameworks repeat a wrong order for ever.
    /// </summary>
    public double ChanceOfMissingAll(int suspects) => IsRace ? ChanceOfMissingAnOverlap : 1.0 / (suspects + 1);
}
