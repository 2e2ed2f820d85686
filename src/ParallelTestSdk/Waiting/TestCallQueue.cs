namespace ParallelTestSdk;

/// <summary>Records the calls that other threads make, for a test to take in order.</summary>
/// <typeparam name="T">What is kept of a call, such as its argument.</typeparam>
[System.Diagnostics.CodeAnalysis.SuppressMessage(
    "Naming",
    "CA1711",
    Justification = "It is a queue, though not a collection."
)]
public sealed class TestCallQueue<T> : TestRendezvous
{
    private readonly Queue<T> calls = new();
    private long taken;

    private protected override string Awaited => $"call {taken + 1}";

    /// <summary>Adds a call. It never waits for the test.</summary>
    public void Record(T call) => Change(() => calls.Enqueue(call));

    /// <summary>Takes the oldest call, waiting for one if need be, or throws the failure of a background thread.</summary>
    /// <param name="timeout"><see cref="TestWait.DefaultTimeout"/> by default.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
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
        taken++;
        return true;
    }
}
