using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Workers;

namespace ParallelTestSdk.Runner.Running;

/// <summary>Lists the tests, and meanwhile boots the first hosts and reads the assembly's metadata.</summary>
internal sealed class SuiteDiscovery(
    RunConfig config,
    ITestPlatform platform,
    Profile profile,
    Watchdog? watchdog,
    Action<RunEvent> emit
)
{
    /// <summary>How long the listing took, without the wait for a worker's number.</summary>
    public double Seconds { get; private set; }

    /// <summary>False where probably no test will run.</summary>
    public bool BootsHosts { get; init; } = true;

    /// <returns>Null if the run was cancelled or has failed, or discovery hung.</returns>
    public (Discovery Discovery, SuiteFacts Facts)? Run(WorkerPool pool, CancellationToken cancellation)
    {
        if (pool.Reserve(LikelyWorkers(), cancellation) is not { } variables)
        {
            return null;
        }

        Task<SuiteFacts>? facts = null;
        void Meanwhile()
        {
            if (BootsHosts)
            {
                pool.BootReserved();
            }

            facts = Task.Run(() => SuiteFacts.Read(config.TargetPath), CancellationToken.None);
        }

        using var bounded = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        if (watchdog is not null)
        {
            bounded.CancelAfter(Threads.WaitLimit(watchdog.StartLimit));
        }

        var started = JournalClock.Now;
        var discovery = platform.Discover(variables, Meanwhile, bounded.Token);
        Seconds = JournalClock.Now - started;
        if (!bounded.IsCancellationRequested)
        {
            return (discovery, facts?.Result ?? SuiteFacts.Read(config.TargetPath));
        }

        if (!cancellation.IsCancellationRequested)
        {
            emit(
                new RunFailed(
                    "discovery hung, as in a data source or a module initialiser, and was ended after "
                        + $"{Duration.Format(watchdog!.StartLimit)} (ParallelTestTimeout and a host's start)"
                )
            );
        }

        return null;
    }

    /// <summary>Starting a host is CPU-bound, so at most one for each CPU is booted during discovery.</summary>
    private int LikelyWorkers()
    {
        var knownClasses = profile.Classes.Count;
        return knownClasses > 0 ? Math.Min(Environment.ProcessorCount, knownClasses) : Environment.ProcessorCount;
    }
}
