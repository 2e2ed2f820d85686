using System.Diagnostics;
using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Watching;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Runner.Running;

/// <summary>Cancels the run on Ctrl+C or SIGTERM, on request, and when a process above the coordinator ends.</summary>
internal sealed class Cancellation : IDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(250);

    /// <summary>It is never disposed, since the threads that wait may use it until the process ends.</summary>
    private readonly CancellationTokenSource source = new();
    private readonly PosixSignalRegistration[] signals;

    public Cancellation(RunConfig config, RunFolder folder)
    {
        signals =
        [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal),
            PosixSignalRegistration.Create(PosixSignal.SIGHUP, OnSignal),
        ];

        // The process that started us holds our standard input open for as long as it wants the run.
        CancelAfter(
            () => Console.OpenStandardInput().CopyTo(Stream.Null),
            "the process that started this one closed its input"
        );
        CancelAfter(() => WaitForRequestOrParent(config, folder), "a parent process asked to cancel, or ended");
    }

    public CancellationToken Token => source.Token;

    public static bool IsAlive(int processId)
    {
        using var process = Find(processId);
        return process is not null;
    }

    /// <summary>Calls <paramref name="wait"/> on a new thread, and cancels the run when it returns.</summary>
    public Thread CancelAfter(Action wait, string reason) => Threads.Start("cancellation", () =>
        {
            wait();
            Cancel(reason);
        });

    public void Dispose()
    {
        foreach (var signal in signals)
        {
            signal.Dispose();
        }
    }

    private static void WaitForRequestOrParent(RunConfig config, RunFolder folder)
    {
        var parents = Array.ConvertAll(config.ParentProcessIds, Find);
        var round = WatchRound.Of(config);
        bool IsRequested() => folder.IsCancelRequested || round is { IsAbandoned: true };

        while (!IsRequested() && Array.TrueForAll(parents, parent => parent is { HasExited: false }))
        {
            Thread.Sleep(PollInterval);
        }
    }

    private static Process? Find(int processId)
    {
        try
        {
            return Process.GetProcessById(processId);
        }
        catch (ArgumentException)
        {
            // This is how .NET says that there is no such process.
            return null;
        }
    }

    private void OnSignal(PosixSignalContext context)
    {
        context.Cancel = true;
        Cancel($"the signal {context.Signal} came");
    }

    private void Cancel(string reason)
    {
        DiagnosticLog.Write(reason);
        source.Cancel();
    }
}
