using System.Diagnostics;

namespace ParallelTestSdk.Internal;

/// <summary>The system's time. It stands in for <c>TimeProvider</c>, which .NET Standard lacks.</summary>
internal class Clock
{
    public static readonly Clock Real = new();

    private readonly Stopwatch watch = Stopwatch.StartNew();

    public virtual TimeSpan Now => watch.Elapsed;

    public virtual Task Delay(TimeSpan time, CancellationToken cancellation) => Task.Delay(time, cancellation);

    // No timer here: it would need the thread pool, which the code under test may have filled.
    public virtual void Sleep(TimeSpan time, CancellationToken cancellation)
    {
        cancellation.WaitHandle.WaitOne(time);
        cancellation.ThrowIfCancellationRequested();
    }

#if NET
    public static Clock Of(TimeProvider timeProvider) =>
        Require.NotNull(timeProvider, nameof(timeProvider)) == TimeProvider.System ? Real : new Provided(timeProvider);

    private sealed class Provided(TimeProvider provider) : Clock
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
