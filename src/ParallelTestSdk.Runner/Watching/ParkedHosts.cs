using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.WorkSettings;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.Watching;

/// <summary>A platform that first hands out the hosts which were booted while its round was parked.</summary>
/// <param name="dropDiscovery">Ends the host that the platform itself keeps for discovery.</param>
internal sealed class ParkedHosts(ITestPlatform platform, Action dropDiscovery) : ITestPlatform, IDisposable
{
    private readonly List<(IReadOnlyDictionary<string, string> Variables, ITestHost Host)> hosts = [];

    public bool IsFiltered => platform.IsFiltered;

    public static bool AreEqual(IReadOnlyDictionary<string, string> some, IReadOnlyDictionary<string, string> others) =>
        some.Count == others.Count && !some.Except(others).Any();

    public void Park(IReadOnlyDictionary<string, string> variables) => hosts.Add((variables, platform.Boot(variables)));

    public ITestHost Boot(IReadOnlyDictionary<string, string> variables)
    {
        lock (hosts)
        {
            var index = hosts.FindIndex(parked => AreEqual(parked.Variables, variables) && !parked.Host.HasExited);
            if (index >= 0)
            {
                DiagnosticLog.Write("taking a host that was booted before the build");
                var host = hosts[index].Host;
                hosts.RemoveAt(index);
                return host;
            }
        }

        return platform.Boot(variables);
    }

    /// <summary>Ends the hosts that are still parked.</summary>
    public void Drop()
    {
        List<Thread> ending;
        lock (hosts)
        {
            ending = hosts.ConvertAll(parked => Threads.Start("parked host's end", parked.Host.Dispose));
            hosts.Clear();
        }

        dropDiscovery();
        foreach (var thread in ending)
        {
            thread.Join();
        }
    }

    public void Dispose() => Drop();

    public string? Setting(string path) => platform.Setting(path);

    public List<WorkSetting> WorkSettings() => platform.WorkSettings();

    public Discovery Discover(
        IReadOnlyDictionary<string, string> variables,
        Action started,
        CancellationToken cancellation
    ) => platform.Discover(variables, started, cancellation);

    public RecallSupport Recall(SuiteFacts facts) => platform.Recall(facts);

    public void On(RunEvent happened) => platform.On(happened);

    public void Flush() => platform.Flush();
}
