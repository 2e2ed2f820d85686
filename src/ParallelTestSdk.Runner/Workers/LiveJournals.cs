using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.Workers;

/// <summary>Follows the journals of the hosts that are running a batch.</summary>
internal sealed class LiveJournals(Func<List<(int Worker, ITestHost Host)>> busyHosts)
{
    /// <summary>A reader is kept while its host runs, so that each read takes in only what is new.</summary>
    private Dictionary<ITestHost, JournalReader> readers = [];

    public List<(int Worker, HostJournal Journal)> Read()
    {
        var kept = new Dictionary<ITestHost, JournalReader>();
        var journals = new List<(int, HostJournal)>();
        foreach (var (worker, host) in busyHosts())
        {
            var reader = readers.GetValueOrDefault(host) ?? host.FollowJournal();
            kept[host] = reader;
            journals.Add((worker, reader.Read()));
        }

        readers = kept;
        return journals;
    }
}
