namespace ParallelTestSdk;

/// <summary>Tells a test that something has happened on another thread. Once set, it stays set.</summary>
public sealed class TestSignal : TestRendezvous
{
    private bool isSet;

    private protected override string Awaited => "the signal";

    /// <summary>Ends every wait, now and later.</summary>
    public void Set() => Change(() => isSet = true);

    /// <summary>Waits until the signal is set, or throws the failure of a background thread.</summary>
    /// <param name="timeout"><see cref="TestWait.DefaultTimeout"/> by default.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <exception cref="TimeoutException">The signal was not set in time.</exception>
    public void Wait(TimeSpan? timeout = null, CancellationToken cancellationToken = default) =>
        WaitFor(() => isSet, timeout, cancellationToken);

    /// <inheritdoc cref="Wait"/>
    public Task WaitAsync(TimeSpan? timeout = null, CancellationToken cancellationToken = default) =>
        WaitForAsync(() => isSet, timeout, cancellationToken);
}
