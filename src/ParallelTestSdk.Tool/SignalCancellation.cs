using System.Runtime.InteropServices;

namespace ParallelTestSdk.Tool;

/// <summary>Turns Ctrl+C and SIGTERM into a cancellation, so that a command can clean up and say what it has.</summary>
internal sealed class SignalCancellation : IDisposable
{
    private readonly CancellationTokenSource source = new();
    private readonly bool exitOnSecondSignal;
    private readonly PosixSignalRegistration interrupt;
    private readonly PosixSignalRegistration terminate;

    /// <param name="exitOnSecondSignal">Whether a second signal ends the process at once, or is ignored.</param>
    public SignalCancellation(bool exitOnSecondSignal)
    {
        this.exitOnSecondSignal = exitOnSecondSignal;
        interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
    }

    public CancellationToken Token => source.Token;

    public void Dispose()
    {
        terminate.Dispose();
        interrupt.Dispose();
        source.Dispose();
    }

    private void OnSignal(PosixSignalContext signal)
    {
        var letProcessExit = exitOnSecondSignal && source.IsCancellationRequested;
        signal.Cancel = !letProcessExit;
        source.Cancel();
    }
}
