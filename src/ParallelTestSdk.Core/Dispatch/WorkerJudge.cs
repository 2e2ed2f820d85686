using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Retires the workers that have proved to be broken, and keeps suspects from new work.</summary>
internal sealed class WorkerJudge(WorkerHealth health, WorkerRoster roster, EventStream events)
{
    private readonly HashSet<int> retired = [];
    private readonly HashSet<int> loggedAsSuspect = [];

    public bool IsRetired(int worker) => retired.Contains(worker);

    /// <summary>The only worker is never treated as one.</summary>
    public bool IsSuspect(int worker) => roster.Count > 1 && health.IsSuspect(worker);

    public bool IsTrusted(int worker) => !IsRetired(worker) && !IsSuspect(worker);

    /// <summary>Retires the worker if it is broken, unless it is the last one.</summary>
    public void Judge(int worker)
    {
        var anotherIsLeft = roster.Present.Any(other => other != worker && !retired.Contains(other));
        if (!retired.Contains(worker) && anotherIsLeft && health.ReasonToRetire(worker) is { } reason)
        {
            retired.Add(worker);
            events.Emit(new WorkerRetired(worker, reason));
        }

        LogChangeOfSuspicion(worker);
    }

    private void LogChangeOfSuspicion(int worker)
    {
        if (!DiagnosticLog.IsOn || retired.Contains(worker))
        {
            return;
        }

        var isSuspect = health.IsSuspect(worker);
        var wasSuspect = loggedAsSuspect.Contains(worker);
        if (isSuspect && !wasSuspect)
        {
            loggedAsSuspect.Add(worker);
            DiagnosticLog.Write($"worker {worker} is suspect: {health.Describe(worker)}");
        }
        else if (wasSuspect && !isSuspect)
        {
            loggedAsSuspect.Remove(worker);
            DiagnosticLog.Write($"worker {worker} is no longer suspect: {health.Describe(worker)}");
        }
    }
}
