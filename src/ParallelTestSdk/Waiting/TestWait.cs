using System.Diagnostics.CodeAnalysis;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk;

/// <summary>Waits until a condition is true or an assertion passes. Use it instead of a fixed sleep.</summary>
public static partial class TestWait
{
    private static long defaultTimeoutTicks = TimeSpan.FromSeconds(10).Ticks;

    /// <summary>
    /// The time-out for waits, signals, countdowns and call queues when the caller passes none. It is 10 seconds unless
    /// set. The environment variable <c>PARALLEL_TEST_WAIT_TIMEOUT</c> overrides what is set here, so that a slow
    /// machine needs no change of code.
    /// </summary>
    public static TimeSpan DefaultTimeout
    {
        get =>
            Timeouts.FromVariable(Environment.GetEnvironmentVariable(Timeouts.Variable))
            ?? TimeSpan.FromTicks(Interlocked.Read(ref defaultTimeoutTicks));
        set => Interlocked.Exchange(ref defaultTimeoutTicks, Timeouts.Validate(value).Ticks);
    }

    /// <summary>
    /// Repeats <paramref name="check"/> until it passes, which means that it throws nothing and returns neither false
    /// nor null.
    /// </summary>
    /// <param name="check">A condition, a look-up, or an assertion that returns something.</param>
    /// <param name="timeout">How long to try; <see cref="DefaultTimeout"/> by default. Zero gives one attempt.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <returns>What the check returned when it passed, which is never null.</returns>
    /// <exception cref="TimeoutException">
    /// The check did not pass in time. The message has the last failure, the number of attempts and the time taken.
    /// </exception>
    [return: NotNull]
    public static T Until<T>(Func<T> check, TimeSpan? timeout = null, CancellationToken cancellationToken = default) =>
        NewPoller(timeout, Clock.Real, cancellationToken).Until(check);

    /// <summary>Repeats <paramref name="assertion"/> until it passes.</summary>
    /// <param name="assertion">One or more assertions, from any assertion library.</param>
    /// <param name="timeout">How long to try; <see cref="DefaultTimeout"/> by default. Zero gives one attempt.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <exception cref="TimeoutException">
    /// The assertion did not pass in time. The message has the last failure, the number of attempts and the time taken.
    /// </exception>
    public static void Until(
        Action assertion,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => NewPoller(timeout, Clock.Real, cancellationToken).Until(assertion);

    /// <inheritdoc cref="Until{T}(Func{T}, TimeSpan?, CancellationToken)"/>
    public static Task<T> UntilAsync<T>(
        Func<Task<T?>> check,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => NewPoller(timeout, Clock.Real, cancellationToken).UntilAsync(check);

    /// <inheritdoc cref="Until{T}(Func{T}, TimeSpan?, CancellationToken)"/>
    public static Task<T> UntilAsync<T>(
        Func<T?> check,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => NewPoller(timeout, Clock.Real, cancellationToken).UntilAsync(check);

    /// <inheritdoc cref="Until(Action, TimeSpan?, CancellationToken)"/>
    public static Task UntilAsync(
        Func<Task> assertion,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => NewPoller(timeout, Clock.Real, cancellationToken).UntilAsync(assertion);

    /// <inheritdoc cref="Until(Action, TimeSpan?, CancellationToken)"/>
    public static Task UntilAsync(
        Action assertion,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => NewPoller(timeout, Clock.Real, cancellationToken).UntilAsync(assertion);

    private static Poller NewPoller(TimeSpan? timeout, Clock clock, CancellationToken cancellation) =>
        new(new Deadline(timeout ?? DefaultTimeout, clock, cancellation));
}
