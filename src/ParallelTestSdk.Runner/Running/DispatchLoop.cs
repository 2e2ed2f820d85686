using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Runner.Workers;

namespace ParallelTestSdk.Runner.Running;

/// <summary>Drives the dispatcher until the run is over, and lets other threads call it meanwhile.</summary>
/// <param name="gate">The lock under which the dispatcher is called and events are emitted.</param>
internal sealed class DispatchLoop(
    object gate,
    RunOptions options,
    ITestPlatform platform,
    NodeSharing sharing,
    EventStream events,
    OwnFaults faults
)
{
    public const string Cancelled = "the run was cancelled";

    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(100);

    private GuardedDispatcher? dispatcher;

    public bool HasStarted => dispatcher is not null;

    public bool WasStopped { get; private set; }

    /// <summary>Returns when every test has its final result.</summary>
    public void Run(GuardedDispatcher guarded, WorkerPool pool, CancellationToken cancellation)
    {
        lock (gate)
        {
            dispatcher = guarded;
            Call(started =>
            {
                sharing.Start(Call);
                started.Tick();
                pool.DropReserved();
            });
            var heartbeat = new HeartbeatSource(new LiveJournals(pool.Hosts), events);
            while (!guarded.IsOver)
            {
                // The workers' threads call the dispatcher while this one waits.
                Monitor.Wait(gate, TickInterval);
                Call(running => Tick(running, pool, heartbeat, cancellation));
            }

            guarded.Finish();
            if (guarded.IsAbandoned)
            {
                WasStopped = true;
                sharing.Abandon();
                guarded.FinishInItsPlace();
            }
        }
    }

    /// <summary>Any thread may call it. It never throws, and after a fault it does nothing.</summary>
    public void Call(Action<Dispatcher> call)
    {
        lock (gate)
        {
            dispatcher!.Call(running =>
            {
                call(running);
                WasStopped = running.IsStopped;
                platform.Flush();
            });
            if (dispatcher.IsOver)
            {
                Monitor.Pulse(gate);
            }
        }
    }

    private void Tick(Dispatcher running, WorkerPool pool, HeartbeatSource heartbeat, CancellationToken cancellation)
    {
        var isCancelled = cancellation.IsCancellationRequested && !faults.Any;
        if (isCancelled || options.Experiment?.MustStop == true)
        {
            running.Stop(Cancelled);
        }

        if (running.IsStopped)
        {
            pool.StopSetUps();
        }

        running.Tick();
        heartbeat.Tick();
    }
}
