namespace ParallelTestSdk.Core.Options;

/// <param name="Worker">The worker's number, from 1, without ParallelWorkerOffset.</param>
/// <param name="Tests">Names of classes, methods or tests.</param>
internal sealed record ReplayHost(int Worker, IReadOnlyList<string> Tests)
{
    /// <summary>How many seconds after the start of its step the host gets its tests.</summary>
    public double Delay { get; init; }

    public bool Serial { get; init; }
}

/// <summary>
/// Hosts that run side by side, except that those of one worker take turns. A step starts when the one before has
/// ended.
/// </summary>
internal sealed record ReplayStep(IReadOnlyList<ReplayHost> Hosts);

internal enum Relation
{
    /// <summary>In the same host, and started first.</summary>
    Before,

    /// <summary>At the same time, in any host.</summary>
    Beside,
}

/// <summary>
/// An order or overlap of two classes that a replay aims for. It cannot force it, since the framework decides the order
/// within a host, and start-up times vary.
/// </summary>
internal sealed record Want(string Class, Relation Relation, string Other);

/// <summary>Exactly which tests run in which host on which worker, and which hosts run side by side.</summary>
/// <param name="Workers">The number of workers that the tests are told of, which the steps need not all use.</param>
internal sealed record ReplayScript(int Workers, IReadOnlyList<ReplayStep> Steps, IReadOnlyList<Want> Wants)
{
    public IEnumerable<ReplayHost> Hosts => Steps.SelectMany(step => step.Hosts);
}
