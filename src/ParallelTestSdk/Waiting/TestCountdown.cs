namespace ParallelTestSdk;

/// <summary>Tells a test that something has happened a number of times on other threads.</summary>
/// <param name="count">How many signals to wait for.</param>
public sealed class TestCountdown(int count) : TestRendezvous
{
    private readonly int expected =
        count >= 0
            ? count
            : throw new ArgumentOutOfRangeException(nameof(count), count, "A count must not be negative.");
    private long signals;

    private protected override string Awaited => $"a countdown from {expected}, which got to {expected - signals}";

    /// <summary>Counts one. Signals past the count do no harm.</summary>
    public void Signal() => Change(() => signals++);

    /// <summary>Waits until the count is reached, or throws the failure of a background thread.</summary>
    /// <param name="timeout"><see cref="TestWait.DefaultTimeout"/> by default.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <exception cref="TimeoutException">Too few signals came in time.</exception>
    public void Wait(TimeSpan? timeout = null, CancellationToken cancellationToken = default) =>
        WaitFor(IsReached, timeout, cancellationToken);

    /// <inheritdoc cref="Wait"/>
    public Task WaitAsync(TimeSpan? timeout = null, CancellationToken cancellationToken = default) =>
        WaitForAsync(IsReached, timeout, cancellationToken);

    private bool IsReached() => signals >= expected;
}
