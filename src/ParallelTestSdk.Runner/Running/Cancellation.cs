using System.Diagnostics;
using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Runner.Running;

/// <summary>Cancels the run on Ctrl+C or SIGTERM, and when a process above the coordinator has gone.</summary>
internal sealed class Cancellation : IDisposable
{
    private readonly CancellationTokenSource source = new();
    private readonly PosixSignalRegistration[] signals;

    public Cancellation(RunConfig config, RunFolder folder)
    {
        signals = Array.ConvertAll([PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP], signal =>
            PosixSignalRegistration.Create(signal, context =>
            {
                context.Cancel = true;
                Cancel();
            })
        );

        // The process that started us holds our standard input.
        When(() => Console.OpenStandardInput().CopyTo(Stream.Null));
        When(() => WaitForAny(config.ParentProcessIds, folder));
    }

    public CancellationToken Token => source.Token;

    /// <summary>Cancels the run when this call returns, which it makes on a thread of its own.</summary>
    public Thread When(Action wait) => Threads.Start("cancellation", () =>
        {
            wait();
            Cancel();
        });

    // The source is left to the end of the process, since the threads that wait may still use it.
    public void Dispose() => Array.ForEach(signals, signal => signal.Dispose());

    private static void WaitForAny(int[] ids, RunFolder folder)
    {
        static Process? Find(int id)
        {
            try
            {
                return Process.GetProcessById(id);
            }
            catch (ArgumentException)
            {
                return null;
            }
        }

        var parents = Array.ConvertAll(ids, Find);
        while (!File.Exists(folder.Cancel) && Array.TrueForAll(parents, parent => parent is { HasExited: false }))
        {
            Thread.Sleep(250);
        }
    }

    private void Cancel() => source.Cancel();
}
