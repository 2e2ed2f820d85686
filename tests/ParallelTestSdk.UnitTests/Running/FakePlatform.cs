using System.Collections.Concurrent;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.WorkSettings;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.UnitTests.Running;

/// <summary>
/// A test platform whose hosts are objects. It keeps all that the coordinator asks of it and tells it.
/// </summary>
internal sealed class FakePlatform(Inventory inventory) : ITestPlatform
{
    public Func<CancellationToken, Discovery> OnDiscover { get; set; } = _ => new Discovery(inventory);

    /// <summary>Called for each new host, which it may change or refuse by throwing.</summary>
    public Action<FakeHost> OnBoot { get; set; } = _ => { };

    /// <summary>Runs a test. Null means that the host dies under it.</summary>
    public Func<FakeHost, TestEntry, Outcome?> OnTest { get; set; } = (_, _) => Outcome.Passed;

    /// <summary>Called when a host has decided which classes it gives back. Without it, hosts cannot do that.</summary>
    public Action<FakeHost>? OnGiveBack { get; set; }

    /// <summary>Added to the time that a host's journal has for a test.</summary>
    public Func<TestEntry, double> ExtraSeconds { get; set; } = _ => 0;

    /// <summary>Called with the name of each member that is used, of the platform or a host. It may throw.</summary>
    public Action<string> OnUse { get; set; } = _ => { };

    public ConcurrentQueue<FakeHost> Hosts { get; } = new();

    public ConcurrentQueue<RunEvent> Events { get; } = new();

    public Inventory Inventory => inventory;

    public bool IsFiltered => false;

    public string? Setting(string path) => null;

    public List<WorkSetting> WorkSettings() => [];

    public Discovery Discover(
        IReadOnlyDictionary<string, string> variables,
        Action started,
        CancellationToken cancellation
    )
    {
        started();
        OnUse(nameof(Discover));
        return OnDiscover(cancellation);
    }

    public ITestHost Boot(IReadOnlyDictionary<string, string> variables)
    {
        OnUse(nameof(Boot));
        var host = new FakeHost(this, variables);
        OnBoot(host);
        Hosts.Enqueue(host);
        return host;
    }

    public RecallSupport Recall(SuiteFacts facts) => OnGiveBack is null ? RecallSupport.None : new(_ => true);

    public void On(RunEvent happened)
    {
        OnUse(nameof(On));
        Events.Enqueue(happened);
    }

    /// <summary>Events are kept as they come, so there is nothing to pass on.</summary>
    public void Flush() => OnUse(nameof(Flush));
}
