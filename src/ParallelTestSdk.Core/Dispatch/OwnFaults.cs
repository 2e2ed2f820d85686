using System.Collections.Concurrent;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>
/// Collects the exceptions that nothing else has handled, from any thread. Each fails the run, and the first ends it.
/// </summary>
internal sealed class OwnFaults : IDisposable
{
    /// <summary>One cause, such as a full disk, may show in every worker or at every result.</summary>
    private const int MaxUnreported = 3;

    private readonly ConcurrentQueue<RunFailed> unreported = new();
    private readonly CancellationTokenSource first = new();

    public bool Any => first.IsCancellationRequested;

    /// <summary>Is cancelled by the first fault.</summary>
    public CancellationToken Token => first.Token;

    /// <param name="where">Completes "the coordinator failed in".</param>
    public void Add(string where, Exception error)
    {
        var fault =
            error is UserErrorException
                ? RunFailed.By(error)
                : new RunFailed($"the coordinator failed in {where}: {error}");
        DiagnosticLog.Write(fault.Text);
        if (unreported.Count < MaxUnreported)
        {
            unreported.Enqueue(fault);
        }

        try
        {
            first.Cancel();
        }
        catch (ObjectDisposedException late)
        {
            // A background thread has outlived the run, whose verdict has been given.
            DiagnosticLog.Swallowed(late);
        }
        catch (AggregateException errors)
        {
            Add("ending the run", errors.GetBaseException());
        }
    }

    /// <inheritdoc cref="Add"/>
    /// <returns>False if the work threw.</returns>
    public bool Guard(string where, Action work)
    {
        try
        {
            work();
            return true;
        }
        catch (Exception error)
        {
            Add(where, error);
            return false;
        }
    }

    /// <summary>Hands over each fault once. Those that come meanwhile wait for the next call.</summary>
    public void ReportTo(Action<RunEvent> emit)
    {
        var faults = new List<RunFailed>();
        while (unreported.TryDequeue(out var fault))
        {
            faults.Add(fault);
        }

        foreach (var fault in faults)
        {
            emit(fault);
        }
    }

    public void Dispose() => first.Dispose();
}
