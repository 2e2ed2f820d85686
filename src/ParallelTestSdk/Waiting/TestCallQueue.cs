namespace ParallelTestSdk;

/// <summary>Records the calls that other threads make, so that a test can take them in order.</summary>
/// <typeparam name="T">What is recorded for each call, such as its argument.</typeparam>
[System.Diagnostics.CodeAnalysis.SuppressMessage(
    "Naming",
    "CA1711",
    Justification = "It is a queue, though not a collection."
)]
public sealed class TestCallQueue<T> : TestRendezvous
{
    private readonly Queue<T> calls = new();
    private long callsTaken;

    private protected override string WaitingFor => $"call {callsTaken + 1}";

    /// <summary>Adds a call. It never waits for the test.</summary>
    public void Record(T call) => ChangeState(() => calls.Enqueue(call));

    /// <summary>
    /// Takes the oldest call, and waits for one if there is none. If a background thread has failed, this throws its
    /// exception.
    /// </summary>
    /// <param name="timeout">How long to wait; <see cref="TestWait.DefaultTimeout"/> by default.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <exception cref="TimeoutException">No call came in time.</exception>
    public T Next(TimeSpan? timeout = null, CancellationToken cancellationToken = default)
    {
        T call = default!;
        WaitFor(() => TryTake(ref call), timeout, cancellationToken);
        return call;
    }

    /// <inheritdoc cref="Next"/>
    public async Task<T> NextAsync(TimeSpan? timeout = null, CancellationToken cancellationToken = default)
    {
        T call = default!;
        await WaitForAsync(() => TryTake(ref call), timeout, cancellationToken).ConfigureAwait(false);
        return call;
    }

    private bool TryTake(ref T call)
    {
        if (calls.Count == 0)
        {
            return false;
        }

        call = calls.Dequeue();
        callsTaken++;
        return true;
    }
}
