using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.HostReports;

namespace ParallelTestSdk.UnitTests.HostReports;

/// <summary>The hosts and the results of a run. Tests are named <c>Namespace.Class.Method(arguments)</c>.</summary>
internal sealed class FakeRun(string root = "")
{
    private readonly List<HostRun> hosts = [];
    private readonly List<TestFinished> finals = [];

    public List<string> Faults { get; } = [];

    public RunResults Results =>
        new(hosts, finals, Faults) { Started = DateTimeOffset.UnixEpoch, Ended = DateTimeOffset.UnixEpoch.AddDays(1) };

    /// <summary>A result that no host reported, as for a crash.</summary>
    public static TestResult Made(string name, Outcome outcome, string? message = null)
    {
        var method = name.Split('(')[0];
        return new TestResult(
            new TestEntry(name, method[..method.LastIndexOf('.')], method, name),
            outcome,
            0,
            message
        );
    }

    public static TestResult Report(HostRun host, string name, Outcome outcome)
    {
        var message = outcome == Outcome.Failed ? $"{name} went wrong" : null;
        var result = Made(name, outcome, message) with { Payload = new byte[1] };
        host.Reported.Add(result);
        return result;
    }

    public HostRun Host()
    {
        var id = hosts.Count + 1;
        hosts.Add(new HostRun(new Batch(id, Worker: 1, Tests: [], Seconds: 0), Path.Combine(root, $"host-{id}")));
        return hosts[^1];
    }

    public void Finish(TestResult result, params TestResult[] earlier)
    {
        var attempts = earlier.Select((failed, index) => new AttemptFailed(failed, Worker: 1, index + 1));
        finals.Add(new TestFinished(result, Worker: 1) { Earlier = [.. attempts] });
    }

    public void Quarantine(TestResult failed) =>
        finals.Add(
            new TestFinished(failed with { Outcome = Outcome.Skipped }, Worker: 1)
            {
                ChangedFrom = Outcome.Failed,
                Quarantined = true,
            }
        );
}
