namespace ParallelTestSdk;

/// <summary>Tells a test that something has happened a number of times on other threads.</summary>
public sealed class TestCountdown : TestRendezvous
{
    private readonly int expected;
    private long signals;

    /// <summary>Creates a countdown that ends after <paramref name="count"/> signals.</summary>
    /// <param name="count">How many signals to wait for.</param>
    public TestCountdown(int count)
    {
        if (count < 0)
        {
            throw new ArgumentOutOfRangeException(nameof(count), count, "A count must not be negative.");
        }

        expected = count;
    }

    private protected override string WaitingFor => $"a countdown from {expected}, which got to {expected - signals}";

    /// <summary>Counts one signal. Signals beyond the count are harmless.</summary>
    public void Signal() => ChangeState(() => signals++);

    /// <summary>
    /// Waits until the count is reached. If a background thread has failed, this throws its exception.
    /// </summary>
    /// <param name="timeout">How long to wait; <see cref="TestWait.DefaultTimeout"/> by default.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <exception cref="TimeoutException">Too few signals came in time.</exception>
    public void Wait(TimeSpan? timeout = null, CancellationToken cancellationToken = default) =>
        WaitFor(IsReached, timeout, cancellationToken);

    /// <inheritdoc cref="Wait"/>
    public Task WaitAsync(TimeSpan? timeout = null, CancellationToken cancellationToken = default) =>
        WaitForAsync(IsReached, timeout, cancellationToken);

    private bool IsReached() => signals >= expected;
}
