#if NET
using System.Diagnostics.CodeAnalysis;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk;

// .NET Standard has TimeProvider only through a package, and this library depends on none.
public static partial class TestWait
{
    /// <summary>
    /// Repeats <paramref name="check"/> until it passes, and measures the time-out and the pauses with
    /// <paramref name="timeProvider"/>.
    /// </summary>
    [return: NotNull]
    public static T Until<T>(
        Func<T> check,
        TimeProvider timeProvider,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => NewPoller(timeout, Clock.From(timeProvider), cancellationToken).Until(check);

    /// <summary>
    /// Repeats <paramref name="assertion"/> until it passes, and measures the time-out and the pauses with
    /// <paramref name="timeProvider"/>.
    /// </summary>
    public static void Until(
        Action assertion,
        TimeProvider timeProvider,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => NewPoller(timeout, Clock.From(timeProvider), cancellationToken).Until(assertion);

    /// <summary>
    /// Repeats <paramref name="check"/> until it passes, and measures the time-out and the pauses with
    /// <paramref name="timeProvider"/>.
    /// </summary>
    public static Task<T> UntilAsync<T>(
        Func<Task<T?>> check,
        TimeProvider timeProvider,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => NewPoller(timeout, Clock.From(timeProvider), cancellationToken).UntilAsync(check);

    /// <summary>
    /// Repeats <paramref name="check"/> until it passes, and measures the time-out and the pauses with
    /// <paramref name="timeProvider"/>.
    /// </summary>
    public static Task<T> UntilAsync<T>(
        Func<T?> check,
        TimeProvider timeProvider,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => NewPoller(timeout, Clock.From(timeProvider), cancellationToken).UntilAsync(check);

    /// <summary>
    /// Repeats <paramref name="assertion"/> until it passes, and measures the time-out and the pauses with
    /// <paramref name="timeProvider"/>.
    /// </summary>
    public static Task UntilAsync(
        Func<Task> assertion,
        TimeProvider timeProvider,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => NewPoller(timeout, Clock.From(timeProvider), cancellationToken).UntilAsync(assertion);

    /// <summary>
    /// Repeats <paramref name="assertion"/> until it passes, and measures the time-out and the pauses with
    /// <paramref name="timeProvider"/>.
    /// </summary>
    public static Task UntilAsync(
        Action assertion,
        TimeProvider timeProvider,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => NewPoller(timeout, Clock.From(timeProvider), cancellationToken).UntilAsync(assertion);
}
#endif
