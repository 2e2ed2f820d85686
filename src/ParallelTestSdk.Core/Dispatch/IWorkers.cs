namespace ParallelTestSdk.Core.Dispatch;

/// <summary>
/// What the dispatcher asks of workers, real or simulated. No call blocks, or calls the dispatcher before it returns.
/// </summary>
internal interface IWorkers
{
    /// <summary>Claims a worker number, unless another project holds it, and starts that worker's set-up.</summary>
    bool TryRecruit(int worker);

    void Run(Batch batch);

    /// <summary>Ends the batch's host and every process that it started.</summary>
    void Stop(Batch batch);

    /// <summary>The worker gets no more work.</summary>
    void Release(int worker);
}
