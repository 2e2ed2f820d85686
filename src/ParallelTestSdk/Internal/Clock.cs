using System.Diagnostics;

namespace ParallelTestSdk.Internal;

/// <summary>The system's time. It stands in for <c>TimeProvider</c>, which .NET Standard lacks.</summary>
internal class Clock
{
    public static readonly Clock Real = new();

    private readonly Stopwatch watch = Stopwatch.StartNew();

    public virtual TimeSpan Now => watch.Elapsed;

    public virtual Task Delay(TimeSpan time, CancellationToken cancellation) => Task.Delay(time, cancellation);

    // This uses no timer, because a timer needs the thread pool, which the code under test may have exhausted.
    public virtual void Sleep(TimeSpan time, CancellationToken cancellation)
    {
        cancellation.WaitHandle.WaitOne(time);
        cancellation.ThrowIfCancellationRequested();
    }

#if NET
    public static Clock From(TimeProvider timeProvider)
    {
        Require.NotNull(timeProvider, nameof(timeProvider));
        return timeProvider == TimeProvider.System ? Real : new TimeProviderClock(timeProvider);
    }

    private sealed class TimeProviderClock(TimeProvider provider) : Clock
    {
        private readonly long start = provider.GetTimestamp();

        public override TimeSpan Now => provider.GetElapsedTime(start);

        public override Task Delay(TimeSpan time, CancellationToken cancellation) =>
            Task.Delay(time, provider, cancellation);

        public override void Sleep(TimeSpan time, CancellationToken cancellation) =>
            Delay(time, cancellation).GetAwaiter().GetResult();
    }
#endif
}
