using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Planning;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>What balancing asks of the hosts, real or simulated. No call blocks, or calls the dispatcher.</summary>
internal interface IBalancedHosts
{
    /// <summary>Asks a batch's host for classes. Its answer comes before the batch ends.</summary>
    /// <returns>False if the batch has no host to ask at the moment, in which case no answer comes.</returns>
    bool TryAskFor(Batch batch, IReadOnlyCollection<string> classes);

    RunLoad MeasureLoad();
}

/// <summary>Corrects a plan while it runs, by what its results show: moves classes, and adds workers.</summary>
internal sealed class Balancer
{
    private readonly RunPace pace;
    private readonly EventStream events;

    public Balancer(
        Plan plan,
        Backlog backlog,
        RecallSupport support,
        SuiteFacts facts,
        Machine machine,
        IBalancedHosts hosts,
        EventStream events
    )
    {
        this.events = events;
        var load = new LoadWatch(hosts, events);
        pace = new RunPace(plan, machine, load);
        var mayMove = Math.Max(plan.Workers, plan.MaxWorkers) > 1;
        Recalls = new Recalls(mayMove ? support : RecallSupport.None, facts, pace, backlog, hosts, events);
        Growth = new Growth(plan, machine, pace, load, events);
    }

    public Recalls Recalls { get; }

    public Growth Growth { get; }

    public void Started(BatchAccount account)
    {
        pace.Started(account.Batch.Worker, account.Job, events.Now);
        Recalls.Started(account);
    }

    public void Reported(int worker, TestResult result) => pace.Reported(worker, result, events.Now);

    public void Ended(int worker, BatchEnd end)
    {
        Recalls.Ended(worker, end);
        pace.Ended(worker);
    }
}
