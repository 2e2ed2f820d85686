using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.Runner.Workers;

/// <summary>The pool's hosts, as the balancer sees them.</summary>
/// <param name="callDispatcher">Calls the dispatcher under its lock, from any thread.</param>
internal sealed class BalancedHosts(WorkerPool pool, Action<Action<Dispatcher>> callDispatcher) : IBalancedHosts
{
    private readonly LoadMeter meter = new(new LiveJournals(pool.Hosts));

    public bool TryAskFor(Batch batch, IReadOnlyCollection<string> classes) =>
        pool.WorkerOf(batch)
            .TryAskFor(classes, given => callDispatcher(dispatcher => dispatcher.GaveBack(batch, given)));

    public RunLoad MeasureLoad() => meter.Measure();
}
