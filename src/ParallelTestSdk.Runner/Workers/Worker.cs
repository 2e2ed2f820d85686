using System.ComponentModel;
using System.Globalization;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Internal;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.Workers;

/// <summary>A numbered slot with its environment. It runs each batch in a new host, which it may boot ahead.</summary>
/// <param name="slot">The lock on its number.</param>
internal sealed class Worker(
    IDisposable slot,
    WorkerEnvironment environment,
    ITestPlatform platform,
    Watchdog? watchdog
) : IDisposable
{
    private const string Stopped = "it was stopped";

    private readonly object gate = new();

    /// <summary>The host that was booted ahead for the next batch.</summary>
    private Task<ITestHost>? spare;

    /// <summary>The thread that waits for the host's answer to the last request for classes.</summary>
    private Thread? asking;
    private int stoppedBatchId;
    private bool isClosed;

    public WorkerEnvironment Environment => environment;

    /// <summary>The host that runs a batch now, if any.</summary>
    public ITestHost? Host { get; private set; }

    public void BootAhead() => spare ??= Threads.Run(() => platform.Boot(environment.Variables));

    /// <param name="bootAhead">Boots the next host at this one's first result, when the two no longer compete.</param>
    public BatchEnd Run(Batch batch, bool bootAhead, Action<IReadOnlyList<TestResult>> report)
    {
        void Report(IReadOnlyList<TestResult> results)
        {
            report(results);
            if (bootAhead)
            {
                BootAhead();
            }
        }

        try
        {
            using var host = NextHost(batch);
            return RunIn(host, batch, Report);
        }
        catch (Exception error) when (IsRefusalBySystem(error.GetBaseException()))
        {
            // The dispatcher treats this as the death of the host, and the user sees only the message.
            DiagnosticLog.Swallowed(error);
            return new BatchEnd($"it could not be run: {error.GetBaseException().Message}", new HostJournal());
        }
    }

    /// <summary>Asks the running host for classes, without waiting. Any thread may call it.</summary>
    /// <param name="answer">Called on another thread, before <see cref="Run"/> returns.</param>
    /// <returns>False if no host is running.</returns>
    public bool TryAskFor(IReadOnlyCollection<string> classes, Action<IReadOnlyCollection<string>> answer)
    {
        lock (gate)
        {
            if (Host is not { } host)
            {
                return false;
            }

            asking = Threads.Start("recall", () => answer(host.GiveBack(classes)));
            return true;
        }
    }

    /// <summary>Any thread may call it, even before the batch's host has started.</summary>
    public void Stop(Batch batch)
    {
        lock (gate)
        {
            stoppedBatchId = batch.Id;
            if (Host is { } host)
            {
                Threads.Start("stop", () => host.Kill(Stopped));
            }
        }
    }

    /// <summary>Ends the host that is running, and lets no other run. Any thread may call it.</summary>
    public void Close()
    {
        ITestHost? host;
        lock (gate)
        {
            isClosed = true;
            host = Host;
        }

        host?.Kill(Stopped);
    }

    public void DropSpare()
    {
        if (spare is null)
        {
            return;
        }

        var booting = spare;
        spare = null;
        Task.WaitAny(booting);
        if (booting.Exception is { } error)
        {
            // A host that failed to boot is no fault if nobody needed it.
            DiagnosticLog.Swallowed(error);
        }
        else
        {
            booting.Result.Dispose();
        }
    }

    public void Dispose()
    {
        using (slot)
        using (environment)
        {
            DropSpare();
        }
    }

    /// <summary>The system may start or reach the next host. Any other exception is a fault of our own.</summary>
    private static bool IsRefusalBySystem(Exception error) =>
        error is IOException or Win32Exception or UnauthorizedAccessException;

    private static BatchEnd RunWatched(
        ITestHost host,
        Batch batch,
        Watchdog watchdog,
        Action<IReadOnlyList<TestResult>> report
    )
    {
        var watch = new HostWatch(host, watchdog);
        BatchEnd end;
        using (watch)
        {
            end = host.Run(batch, results =>
            {
                watch.SawResult();
                report(results);
            });
        }

        return end.Death is null ? end : end with { TimedOut = watch.TimedOut };
    }

    private BatchEnd RunIn(ITestHost host, Batch batch, Action<IReadOnlyList<TestResult>> report)
    {
        BatchEnd? end = null;
        try
        {
            if (!SetHost(host, batch))
            {
                return new BatchEnd(Stopped, new HostJournal());
            }

            end = watchdog is null ? host.Run(batch, report) : RunWatched(host, batch, watchdog, report);
            return end;
        }
        finally
        {
            SetHost(null, batch);
            if (asking is not null && end is null)
            {
                // After an exception the host may still be there, and never answer.
                host.Kill(Stopped);
            }

            asking?.Join();
            asking = null;
        }
    }

    private ITestHost NextHost(Batch batch)
    {
        // The spare was booted with the variables of a first attempt, so a retry cannot use it.
        if (batch.Attempt == 1 && TakeSpare() is { } booted)
        {
            return booted;
        }

        var variables = new Dictionary<string, string>(environment.Variables)
        {
            [WorkerVariableNames.Attempt] = batch.Attempt.ToString(CultureInfo.InvariantCulture),
        };
        return platform.Boot(variables);
    }

    private ITestHost? TakeSpare()
    {
        var booting = spare;
        spare = null;
        var host = booting?.Result;
        if (host is { HasExited: true })
        {
            // It has run none of the user's code, so no test is to blame.
            DiagnosticLog.Write("a host that was booted ahead died while it waited, and is replaced");
            host.Dispose();
            return null;
        }

        return host;
    }

    /// <returns>False if the worker has been closed.</returns>
    private bool SetHost(ITestHost? host, Batch batch)
    {
        lock (gate)
        {
            Host = host;
            if (stoppedBatchId == batch.Id)
            {
                Stop(batch);
            }

            return !isClosed;
        }
    }
}
