using System.Collections.Concurrent;

namespace ParallelTestSdk.Runner;

/// <summary>The real workers: a thread each, which starts a host for each batch that the dispatcher gives it.</summary>
internal sealed class WorkerPool(ITestPlatform platform, Func<int, IReadOnlyDictionary<string, string>> variables, Action<Action<Dispatcher>> tell) : IWorkers
{
    private readonly ConcurrentDictionary<int, BlockingCollection<Batch>> inboxes = [];
    private readonly ConcurrentDictionary<int, ITestHost> hosts = [];
    private readonly ConcurrentDictionary<int, bool> stopped = [];

    /// <summary>Returns when every worker has been released.</summary>
    public void Work(IEnumerable<int> workers) => workers.Select(worker => Threads.Start($"worker {worker}", () => Work(worker))).ToList().ForEach(thread => thread.Join());

    public void Run(Batch batch) => inboxes[batch.Worker].Add(batch);

    public void Stop(Batch batch)
    {
        stopped[batch.Id] = true;
        if (hosts.TryGetValue(batch.Id, out var host))
        {
            Threads.Start("stop", () => host.Kill("it was stopped"));
        }
    }

    public void Release(int worker) => inboxes[worker].CompleteAdding();

    private void Work(int worker)
    {
        var inbox = inboxes[worker] = [];
        tell(dispatcher => dispatcher.WorkerReady(worker));
        foreach (var batch in inbox.GetConsumingEnumerable())
        {
            var end = RunInNewHost(batch);
            tell(dispatcher => dispatcher.BatchEnded(batch, end));
        }
    }

    private BatchEnd RunInNewHost(Batch batch)
    {
        try
        {
            using var host = hosts[batch.Id] = platform.Boot(variables(batch.Worker));
            if (stopped.ContainsKey(batch.Id))
            {
                host.Kill("it was stopped");
            }

            return host.Run(batch, results => tell(dispatcher => results.ToList().ForEach(result => dispatcher.Reported(batch, result))));
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            return new($"it could not be run: {error.Message}", new());
        }
        finally
        {
            hosts.TryRemove(batch.Id, out _);
        }
    }
}
