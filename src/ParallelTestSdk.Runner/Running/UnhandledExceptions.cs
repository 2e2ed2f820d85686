using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.Runner.Running;

/// <summary>
/// Makes faults of the exceptions on threads that are not ours: a timer's, a signal's, or one that a user's handler
/// started. The runtime ends the process as soon as its event returns, so the thread is held until the run has ended.
/// </summary>
internal sealed class UnhandledExceptions : IDisposable
{
    private readonly TaskCompletionSource runEnded = new();
    private readonly Thread mainThread = Thread.CurrentThread;
    private readonly OwnFaults faults;

    public UnhandledExceptions(OwnFaults faults)
    {
        this.faults = faults;
        AppDomain.CurrentDomain.UnhandledException += OnUnhandled;
    }

    public void Dispose() => runEnded.TrySetResult();

    private void OnUnhandled(object sender, UnhandledExceptionEventArgs unhandled)
    {
        if (Thread.CurrentThread != mainThread && unhandled.ExceptionObject is Exception error)
        {
            faults.Add("a background thread", error);
            runEnded.Task.Wait();
        }
    }
}
