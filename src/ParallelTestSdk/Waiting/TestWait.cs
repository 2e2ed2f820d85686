using ParallelTestSdk.Internal;

namespace ParallelTestSdk;

/// <summary>Waits until a condition or an assertion holds, in place of a sleep.</summary>
public static partial class TestWait
{
    private static long defaultTicks = TimeSpan.FromSeconds(10).Ticks;

    /// <summary>
    /// The time-out of waits, signals, countdowns and recorded calls that name none: 10 seconds unless set.
    /// The variable <c>PARALLEL_TEST_WAIT_TIMEOUT</c> wins over what is set here, so a slow machine needs no change of code.
    /// </summary>
    public static TimeSpan DefaultTimeout
    {
        get =>
            Timeouts.FromVariable(Environment.GetEnvironmentVariable(Timeouts.Variable))
            ?? TimeSpan.FromTicks(Interlocked.Read(ref defaultTicks));
        set => Interlocked.Exchange(ref defaultTicks, Timeouts.Checked(value).Ticks);
    }

    /// <summary>Tries <paramref name="check"/> until it throws nothing and gives neither false nor null.</summary>
    /// <param name="check">A condition, a look-up, or an assertion that returns something.</param>
    /// <param name="timeout">How long to try; <see cref="DefaultTimeout"/> by default. Zero gives one attempt.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <returns>What the check gave when it held.</returns>
    /// <exception cref="TimeoutException">It never held. This has the last failure, the attempts and the time.</exception>
    public static T Until<T>(Func<T> check, TimeSpan? timeout = null, CancellationToken cancellationToken = default) =>
        Start(timeout, Clock.Real, cancellationToken).Until(check);

    /// <summary>Tries <paramref name="assertion"/> until it passes.</summary>
    /// <param name="assertion">Assertions of any library.</param>
    /// <param name="timeout">How long to try; <see cref="DefaultTimeout"/> by default. Zero gives one attempt.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <exception cref="TimeoutException">It never passed. This has the last failure, the attempts and the time.</exception>
    public static void Until(
        Action assertion,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => Start(timeout, Clock.Real, cancellationToken).Until(assertion);

    /// <inheritdoc cref="Until{T}(Func{T}, TimeSpan?, CancellationToken)"/>
    public static Task<T> UntilAsync<T>(
        Func<Task<T>> check,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => Start(timeout, Clock.Real, cancellationToken).UntilAsync(check);

    /// <inheritdoc cref="Until{T}(Func{T}, TimeSpan?, CancellationToken)"/>
    public static Task<T> UntilAsync<T>(
        Func<T> check,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => Start(timeout, Clock.Real, cancellationToken).UntilAsync(check);

    /// <inheritdoc cref="Until(Action, TimeSpan?, CancellationToken)"/>
    public static Task UntilAsync(
        Func<Task> assertion,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => Start(timeout, Clock.Real, cancellationToken).UntilAsync(assertion);

    /// <inheritdoc cref="Until(Action, TimeSpan?, CancellationToken)"/>
    public static Task UntilAsync(
        Action assertion,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default
    ) => Start(timeout, Clock.Real, cancellationToken).UntilAsync(assertion);

    private static Polling Start(TimeSpan? timeout, Clock clock, CancellationToken cancellation) =>
        new(new Deadline(timeout ?? DefaultTimeout, clock, cancellation));
}
