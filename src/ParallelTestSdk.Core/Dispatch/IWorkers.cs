namespace ParallelTestSdk.Core.Dispatch;

/// <summary>What the dispatcher asks of workers: real ones, or those of a simulation. No call blocks or calls back.</summary>
internal interface IWorkers
{
    /// <summary>Takes a number, unless another project holds it, and starts to set its worker up.</summary>
    bool TryRecruit(int worker);

    void Run(Batch batch);

    /// <summary>Ends the batch's host and all that it started.</summary>
    void Stop(Batch batch);

    /// <summary>The worker gets no more work.</summary>
    void Release(int worker);
}
