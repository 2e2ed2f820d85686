namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>The test's outcomes with its class alone in a host, in order. They are the control of each trial.</summary>
internal sealed class AloneHistory
{
    private const int MinFailuresForSelfPollution = 6;
    private const int MinFailuresForLastingDamage = 10;

    private readonly List<(bool Failed, bool FirstInExperiment)> results = [];

    public Rate FailureRate => new(results.Count(result => result.Failed), results.Count);

    public bool AlwaysFails => FailureRate.Always;

    public bool NeverFails => FailureRate.Never;

    public bool IsMixed => !NeverFails && !AlwaysFails;

    /// <summary>
    /// The test passes right after the set-up hooks and never later, so its class leaves something behind that fails
    /// its own next run.
    /// </summary>
    public bool ShowsSelfPollution =>
        FailureRate.Hits >= MinFailuresForSelfPollution
        && results.TrueForAll(result => result.Failed != result.FirstInExperiment);

    /// <summary>The test passed until some experiment, and has failed ever since.</summary>
    public bool ShowsLastingDamage =>
        FailureRate.Hits >= MinFailuresForLastingDamage
        && !AlwaysFails
        && results.SkipWhile(result => !result.Failed).All(result => result.Failed);

    public void Add(bool failed, bool firstInExperiment) => results.Add((failed, firstInExperiment));

    public void Clear() => results.Clear();
}
