using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>
/// Runs a user's retry handler on a thread of its own, with a time limit. A handler that has hung once is not called
/// again.
/// </summary>
internal sealed class BoundedHandler(IRetryHandler handler, TimeSpan limit) : IRetryHandler
{
    private bool hasHung;

    public void Handle(TestAttempt attempt)
    {
        if (hasHung)
        {
            throw TimedOut();
        }

        var call = Task.Factory.StartNew(
            () => handler.Handle(attempt),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

        // WaitAny and GetResult pass on the handler's own exception, which Wait would wrap.
        hasHung = Task.WaitAny([call], limit) < 0;
        if (hasHung)
        {
            throw TimedOut();
        }

        call.GetAwaiter().GetResult();
    }

    public override string ToString() => handler.GetType().FullName!;

    private TimeoutException TimedOut() => new($"It did not return within {Duration.Format(limit.TotalSeconds)}.");
}
