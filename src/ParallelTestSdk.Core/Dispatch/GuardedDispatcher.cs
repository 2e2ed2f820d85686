using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>
/// Stands before the dispatcher, and abandons it at the first fault on any thread. An exception may have left its state
/// half changed, or it may wait for a worker whose thread has gone. Calls come one at a time, as the dispatcher's do.
/// </summary>
/// <param name="expected">The tests that must end with a result.</param>
internal sealed class GuardedDispatcher(
    Dispatcher dispatcher,
    Inventory expected,
    EventStream events,
    GuardedVerdict verdict,
    OwnFaults faults
)
{
    private const string Because = "the coordinator failed";

    private bool hasFinished;

    /// <summary>The dispatcher gets no more calls, so the caller must end the hosts.</summary>
    public bool IsAbandoned { get; private set; }

    /// <summary>What the dispatcher said at the end of the last call, or that it was abandoned.</summary>
    public bool IsOver { get; private set; }

    /// <summary>Never throws, and does nothing once the dispatcher has been abandoned.</summary>
    public void Call(Action<Dispatcher> call)
    {
        if (IsAbandoned || (faults.Any && !hasFinished))
        {
            Abandon();
            return;
        }

        try
        {
            call(dispatcher);
            IsOver = dispatcher.IsOver;
        }
        catch (Exception error)
        {
            faults.Add("the dispatcher", error);
            Abandon();
        }
    }

    /// <summary>Closes the ledger, once the run is over. That too may get the dispatcher abandoned.</summary>
    public void Finish()
    {
        Call(over => over.Finish());
        hasFinished = true;
    }

    /// <summary>Gives the final results that an abandoned dispatcher still owed.</summary>
    public void FinishInItsPlace()
    {
        events.Emit(new RunStopped(Because));
        foreach (var result in verdict.MissingResults(expected, Because))
        {
            events.Emit(result);
        }
    }

    private void Abandon()
    {
        IsAbandoned = true;
        IsOver = true;
    }
}
