namespace ParallelTestSdk.Core;

/// <summary>What the dispatcher asks of workers: real ones, or those of a simulation. No call blocks or calls back.</summary>
internal interface IWorkers
{
    void Run(Batch batch);

    /// <summary>Ends the batch's host and all that it started.</summary>
    void Stop(Batch batch);

    /// <summary>The worker gets no more work.</summary>
    void Release(int worker);
}

/// <summary>Owns a run's state. Calls come one at a time, and each does its work before it returns.</summary>
internal sealed class Dispatcher(Plan? plan, Ledger ledger, IWorkers workers, EventStream events)
{
    private readonly Dictionary<int, BatchAccount> running = [];
    private int batches;
    private bool cancelled;

    public void WorkerReady(int worker)
    {
        var share = plan?.Shares[worker - 1];
        if (cancelled || share is [])
        {
            workers.Release(worker);
            return;
        }

        var batch = new Batch(++batches, worker, [.. share?.SelectMany(unit => unit.Tests) ?? []], share?.Sum(unit => unit.Seconds) ?? 0);
        running[worker] = new(batch);
        events.Emit(new BatchStarted(batch));
        workers.Run(batch);
    }

    public void Reported(Batch batch, TestResult result)
    {
        var account = running[batch.Worker];
        if (ledger.Find(result) is not { } test)
        {
            account.ReportedUnlisted(result.Test);
        }
        else if (account.Holds(test))
        {
            account.Reported(test);
            ledger.Close(test);
        }
        else
        {
            // A row that the framework could not leave out of its method.
            return;
        }

        events.Emit(new TestFinished(result, batch.Worker));
    }

    public void BatchEnded(Batch batch, BatchEnd end)
    {
        running.Remove(batch.Worker, out var account);
        var missing = account!.Missing(hostCompleted: end.Death is null);
        if (!cancelled)
        {
            var why = end.Death is null ? "Its host ended without reporting it." : $"Its host died: {end.Death}";
            missing.ForEach(test => events.Emit(new TestFinished(new(test, Outcome.Failed, Message: $"This test has no result. {why}"), batch.Worker)));
            batch.Tests.ToList().ForEach(ledger.Close);
            if (end.Death is not null)
            {
                events.Emit(new RunFailed($"the host of worker {batch.Worker} died: {end.Death}"));
            }
        }

        events.Emit(new BatchFinished(batch, end, end.Death is null && missing.Count == 0));
        workers.Release(batch.Worker);
    }

    public void Cancel()
    {
        cancelled = true;
        running.Values.ToList().ForEach(account => workers.Stop(account.Batch));
    }

    /// <summary>Closes the ledger, once every worker has ended.</summary>
    public void Finish()
    {
        if (cancelled)
        {
            events.Emit(new RunFailed("the run was cancelled"));
        }
        else
        {
            ledger.Open.ToList().ForEach(test => events.Emit(new TestFinished(new(test, Outcome.Failed, Message: "This test has no result. No worker ran it."), 0)));
        }

        events.Emit(new RunFinished(cancelled));
    }
}
