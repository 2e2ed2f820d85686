namespace ParallelTestSdk.MtpBridge;

/// <summary>
/// Writes a host's journal from the nodes that its framework publishes, as the data collector does under VSTest.
/// </summary>
internal sealed class NodeJournal : IDisposable
{
    private readonly JournalWriter journal;
    private readonly Uri adapter;
    private readonly Dictionary<string, Guid> runningByUid = [];
    private readonly UsageSampler usage;
    private int startedCount;

    public NodeJournal(string path, ITestFramework framework)
    {
        journal = new JournalWriter(path);
        adapter = new Uri($"mtp:{framework.GetType().Assembly.GetName().Name}");
        journal.Opened();
        usage = new UsageSampler(journal);
    }

    public void Record(NodeFacts node)
    {
        lock (runningByUid)
        {
            if (!runningByUid.ContainsKey(node.Uid) && ShowsThatTestStarted(node))
            {
                RecordStart(node);
            }

            if (node.Outcome is { } outcome && runningByUid.Remove(node.Uid, out var id))
            {
                journal.Ended(id, outcome);
            }
        }
    }

    public void Dispose()
    {
        usage.Dispose();
        journal.Closed();
        journal.Dispose();
    }

    private static bool ShowsThatTestStarted(NodeFacts node)
    {
        // A second result of a test, such as its class's failed clean-up, names no class.
        var isFirstResult = node.Outcome is not null && node.Class.Length > 0;
        return node.State is InProgressTestNodeStateProperty || isFirstResult;
    }

    private void RecordStart(NodeFacts node)
    {
        // The journal pairs a start with its end by a Guid, which only has to be unique in this host.
        startedCount++;
        var id = new Guid(startedCount, 0, 0, new byte[8]);
        runningByUid[node.Uid] = id;

        // The core's MtpNames reads the three names back.
        journal.Started(adapter, id, $"{node.Class}\0{node.Method}\0{node.Uid}", node.Name);
    }
}
