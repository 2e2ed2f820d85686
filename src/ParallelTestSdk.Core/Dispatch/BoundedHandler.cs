using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Runs a user's handler on a thread of its own. One that has hung is not called again.</summary>
internal sealed class BoundedHandler(IRetryHandler handler, TimeSpan limit) : IRetryHandler
{
    private bool hung;

    public void Handle(TestAttempt attempt)
    {
        var call = hung
            ? null
            : Task.Factory.StartNew(
                () => handler.Handle(attempt),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
        hung = call is null || Task.WaitAny([call], limit) < 0;
        if (hung)
        {
            throw new TimeoutException($"It did not return within {Duration.Format(limit.TotalSeconds)}.");
        }

        call!.GetAwaiter().GetResult();
    }

    public override string ToString() => handler.GetType().FullName!;
}
