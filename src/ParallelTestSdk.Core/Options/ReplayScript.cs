namespace ParallelTestSdk.Core.Options;

/// <param name="Worker">The worker's place, from 1, before the offset.</param>
/// <param name="Tests">Names of classes, methods or tests.</param>
internal sealed record ReplayHost(int Worker, IReadOnlyList<string> Tests)
{
    /// <summary>The seconds after its step's start before which the host gets no tests.</summary>
    public double Delay { get; init; }

    public bool Serial { get; init; }
}

/// <summary>Hosts that run side by side, except that those of one worker take turns. It starts when the step before has ended.</summary>
internal sealed record ReplayStep(IReadOnlyList<ReplayHost> Hosts);

internal enum Relation
{
    /// <summary>In the same host, and started first.</summary>
    Before,

    /// <summary>At the same time, in any host.</summary>
    Beside,
}

/// <summary>What a replay is meant to bring about but cannot force, since the framework orders a host and start-up times vary.</summary>
internal sealed record Want(string Class, Relation Relation, string Other);

/// <summary>Exactly which tests run in which host on which worker, and which hosts run side by side.</summary>
/// <param name="Workers">The number of workers that the tests are told of, which the steps need not all use.</param>
internal sealed record ReplayScript(int Workers, IReadOnlyList<ReplayStep> Steps, IReadOnlyList<Want> Wants)
{
    public IEnumerable<ReplayHost> Hosts => Steps.SelectMany(step => step.Hosts);
}
