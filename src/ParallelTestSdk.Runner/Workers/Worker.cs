using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Internal;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.Workers;

/// <summary>A numbered slot with its environment. It runs each batch in a new host, which it may have booted ahead.</summary>
internal sealed class Worker(
    IDisposable slot,
    WorkerEnvironment environment,
    ITestPlatform platform,
    Watchdog? watchdog
) : IDisposable
{
    private readonly object gate = new();
    private Task<ITestHost>? spare;
    private ITestHost? running;
    private int stoppedBatch;

    public WorkerEnvironment Environment => environment;

    public ITestHost? Host => running;

    public void BootAhead() => spare ??= Threads.Run(() => platform.Boot(environment.Variables));

    /// <param name="bootAhead">Boots the next host once this one is under way, so that the two do not compete to start.</param>
    public BatchEnd Run(Batch batch, bool bootAhead, Action<IReadOnlyList<TestResult>> report)
    {
        try
        {
            using var host = NextHost(batch);
            Hold(host, batch);
            var watch = watchdog is null ? null : new HostWatch(host, watchdog);
            BatchEnd end;
            using (watch)
            {
                end = host.Run(batch, results =>
                {
                    watch?.SawResult();
                    report(results);
                    if (bootAhead)
                    {
                        BootAhead();
                    }
                });
            }

            return end.Death is null || watch is null ? end : end with { TimedOut = watch.TimedOut };
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            return new($"it could not be run: {error.GetBaseException().Message}", new());
        }
        finally
        {
            Hold(null, batch);
        }
    }

    /// <summary>Any thread may call it, and before the batch's host has started.</summary>
    public void Stop(Batch batch)
    {
        lock (gate)
        {
            stoppedBatch = batch.Id;
            if (running is { } host)
            {
                Threads.Start("stop", () => host.Kill("it was stopped"));
            }
        }
    }

    public void DropSpare()
    {
        // A host that failed to boot, and that nobody needed, is no fault.
        if (spare is not null && Task.WaitAny(spare) == 0 && spare.IsCompletedSuccessfully)
        {
            spare.Result.Dispose();
        }

        spare = null;
    }

    public void Dispose()
    {
        DropSpare();
        environment.Dispose();
        slot.Dispose();
    }

    private ITestHost NextHost(Batch batch)
    {
        if (batch.Attempt > 1 || spare is null)
        {
            return platform.Boot(
                new Dictionary<string, string>(environment.Variables)
                {
                    [WorkerVariableNames.Attempt] = batch.Attempt.ToString(CultureInfo.InvariantCulture),
                }
            );
        }

        (var booting, spare) = (spare, null);
        if (booting.Result is { HasExited: false } host)
        {
            return host;
        }

        // It died while it waited, and so with none of the user's code to blame.
        booting.Result.Dispose();
        return NextHost(batch);
    }

    private void Hold(ITestHost? host, Batch batch)
    {
        lock (gate)
        {
            running = host;
            if (stoppedBatch == batch.Id)
            {
                Stop(batch);
            }
        }
    }
}
