namespace ParallelTestSdk.MtpBridge;

/// <summary>Keeps a host's journal from the nodes that its framework publishes, as the data collector does under VSTest.</summary>
internal sealed class NodeJournal : IDisposable
{
    private static readonly TimeSpan SampleEvery = TimeSpan.FromMilliseconds(200);

    private readonly JournalWriter journal;
    private readonly Uri adapter;
    private readonly Dictionary<string, Guid> running = [];
    private readonly ManualResetEventSlim ended = new();
    private int started;
    private double cpu;

    public NodeJournal(string path, ITestFramework framework)
    {
        (journal, adapter) = (new(path), new($"mtp:{framework.GetType().Assembly.GetName().Name}"));
        journal.Opened();

        // A thread of its own, since tests may starve the pool.
        new Thread(SampleUntilEnd, 256 * 1024) { IsBackground = true, Name = "ParallelTestSdk journal" }.Start();
    }

    public void Record(NodeFacts node)
    {
        lock (running)
        {
            // A second result of a test, such as its class's failed clean-up, names no class.
            if (!running.ContainsKey(node.Uid) && (node.State is InProgressTestNodeStateProperty || (node.Outcome is not null && node.Class.Length > 0)))
            {
                // The core's MtpNames reads the three names back.
                journal.Started(adapter, running[node.Uid] = new(++started, 0, 0, new byte[8]), $"{node.Class}\0{node.Method}\0{node.Uid}", node.Name);
            }

            if (node.Outcome is { } outcome && running.Remove(node.Uid, out var id))
            {
                journal.Ended(id, outcome);
            }
        }
    }

    public void Dispose()
    {
        ended.Set();
        Sample();
        journal.Closed();
        journal.Dispose();
    }

    private void SampleUntilEnd()
    {
        do
        {
            Sample();
        }
        while (!ended.Wait(SampleEvery));
    }

    private void Sample()
    {
        var now = Usage.Now();
        journal.Usage(cpu = Math.Max(cpu, now.CpuSeconds), now.Bytes);
    }
}
