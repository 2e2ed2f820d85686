namespace ParallelTestSdk.Core;

/// <summary>What one host runs.</summary>
/// <param name="Worker">The worker's place, from 1.</param>
/// <param name="Tests">Empty for the user's request as it stands, with nothing known of its tests.</param>
/// <param name="Seconds">How long the tests are expected to take.</param>
internal sealed record Batch(int Id, int Worker, IReadOnlyList<TestEntry> Tests, double Seconds)
{
    public bool IsWholeRequest => Tests.Count == 0;
}

/// <summary>How a host ended.</summary>
/// <param name="Death">Null when the host completed its request; else its exit code and last error output, in words.</param>
internal sealed record BatchEnd(string? Death, HostJournal Journal);
