#if NET
using ParallelTestSdk.Internal;

namespace ParallelTestSdk;

// .NET Standard has TimeProvider only through a package, and this library depends on none.
public static partial class TestWait
{
    /// <summary>Tries <paramref name="check"/> until it holds, with the time-out and pauses on <paramref name="timeProvider"/>.</summary>
    public static T Until<T>(
        Func<T> check,
        TimeProvider timeProvider,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => Start(timeout, Clock.Of(timeProvider), cancellationToken).Until(check);

    /// <summary>Tries <paramref name="assertion"/> until it passes, with the time-out and pauses on <paramref name="timeProvider"/>.</summary>
    public static void Until(
        Action assertion,
        TimeProvider timeProvider,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => Start(timeout, Clock.Of(timeProvider), cancellationToken).Until(assertion);

    /// <summary>Tries <paramref name="check"/> until it holds, with the time-out and pauses on <paramref name="timeProvider"/>.</summary>
    public static Task<T> UntilAsync<T>(
        Func<Task<T>> check,
        TimeProvider timeProvider,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => Start(timeout, Clock.Of(timeProvider), cancellationToken).UntilAsync(check);

    /// <summary>Tries <paramref name="check"/> until it holds, with the time-out and pauses on <paramref name="timeProvider"/>.</summary>
    public static Task<T> UntilAsync<T>(
        Func<T> check,
        TimeProvider timeProvider,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => Start(timeout, Clock.Of(timeProvider), cancellationToken).UntilAsync(check);

    /// <summary>Tries <paramref name="assertion"/> until it passes, with the time-out and pauses on <paramref name="timeProvider"/>.</summary>
    public static Task UntilAsync(
        Func<Task> assertion,
        TimeProvider timeProvider,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => Start(timeout, Clock.Of(timeProvider), cancellationToken).UntilAsync(assertion);

    /// <summary>Tries <paramref name="assertion"/> until it passes, with the time-out and pauses on <paramref name="timeProvider"/>.</summary>
    public static Task UntilAsync(
        Action assertion,
        TimeProvider timeProvider,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => Start(timeout, Clock.Of(timeProvider), cancellationToken).UntilAsync(assertion);
}
#endif
