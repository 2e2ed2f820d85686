namespace ParallelTestSdk;

/// <summary>Tells a test that something has happened on another thread. Once set, it stays set.</summary>
public sealed class TestSignal : TestRendezvous
{
    private bool isSet;

    private protected override string WaitingFor => "the signal";

    /// <summary>Sets the signal, which ends every wait, now and later.</summary>
    public void Set() =>
        ChangeState(() =>
        {
            isSet = true;
        });

    /// <summary>Waits until the signal is set. If a background thread has failed, this throws its exception.</summary>
    /// <param name="timeout">How long to wait; <see cref="TestWait.DefaultTimeout"/> by default.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <exception cref="TimeoutException">The signal was not set in time.</exception>
    public void Wait(TimeSpan? timeout = null, CancellationToken cancellationToken = default) =>
        WaitFor(() => isSet, timeout, cancellationToken);

    /// <inheritdoc cref="Wait"/>
    public Task WaitAsync(TimeSpan? timeout = null, CancellationToken cancellationToken = default) =>
        WaitForAsync(() => isSet, timeout, cancellationToken);
}
