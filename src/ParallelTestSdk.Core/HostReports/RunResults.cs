using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>What a run that is over knows of itself. A merged report must agree with it.</summary>
/// <param name="hosts">In the order of their batches.</param>
/// <param name="faults">What failed the run outside any test.</param>
internal sealed class RunResults(
    IReadOnlyList<HostRun> hosts,
    IReadOnlyList<TestFinished> finals,
    IReadOnlyList<string> faults
)
{
    /// <summary>A result is copied when it is judged, but its payload stays the same piece of memory.</summary>
    private readonly Dictionary<ReadOnlyMemory<byte>, HostRun> hostByPayload = IndexByPayload(hosts);

    public IReadOnlyList<HostRun> Hosts { get; } = hosts;

    public IReadOnlyList<TestFinished> Finals { get; } = finals;

    public IReadOnlyList<string> Faults { get; } = faults;

    /// <summary>The errors outside any test that the hosts logged, such as a fixture's failed teardown.</summary>
    public IReadOnlyList<string> HostErrors { get; init; } = [];

    public DateTimeOffset Started { get; init; }

    public DateTimeOffset Ended { get; init; }

    public int WorkerOffset { get; init; }

    /// <returns>Null for a result that we made, as for a crash, or that another node's host reported.</returns>
    public HostRun? HostOf(TestResult result) => hostByPayload.GetValueOrDefault(result.Payload);

    private static Dictionary<ReadOnlyMemory<byte>, HostRun> IndexByPayload(IReadOnlyList<HostRun> hosts)
    {
        var index = new Dictionary<ReadOnlyMemory<byte>, HostRun>();
        foreach (var host in hosts)
        {
            foreach (var result in host.Reported.Where(result => !result.Payload.IsEmpty))
            {
                index[result.Payload] = host;
            }
        }

        return index;
    }

    /// <summary>A fault may have cut the run short, so it is always shown. A host's error is a plain run's too.</summary>
    /// <param name="showsFailure">The report has a failure already.</param>
    public List<string> ReasonsToAdd(bool showsFailure) => showsFailure ? [.. Faults] : [.. Faults, .. HostErrors];
}
