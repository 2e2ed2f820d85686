namespace ParallelTestSdk.MtpBridge;

/// <summary>Keeps a host's journal from the nodes that its framework publishes, as the data collector does under VSTest.</summary>
internal sealed class NodeJournal : IDisposable
{
    private readonly JournalWriter journal;
    private readonly Uri adapter;
    private readonly Dictionary<string, Guid> running = [];
    private readonly UsageSampler usage;
    private int started;

    public NodeJournal(string path, ITestFramework framework)
    {
        (journal, adapter) = (new(path), new($"mtp:{framework.GetType().Assembly.GetName().Name}"));
        journal.Opened();
        usage = new(journal);
    }

    public void Record(NodeFacts node)
    {
        lock (running)
        {
            // A second result of a test, such as its class's failed clean-up, names no class.
            if (
                !running.ContainsKey(node.Uid)
                && (
                    node.State is InProgressTestNodeStateProperty || (node.Outcome is not null && node.Class.Length > 0)
                )
            )
            {
                // The core's MtpNames reads the three names back.
                journal.Started(
                    adapter,
                    running[node.Uid] = new(++started, 0, 0, new byte[8]),
                    $"{node.Class}\0{node.Method}\0{node.Uid}",
                    node.Name
                );
            }

            if (node.Outcome is { } outcome && running.Remove(node.Uid, out var id))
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
}
