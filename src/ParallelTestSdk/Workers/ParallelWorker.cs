using System.Collections.Concurrent;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk;

/// <summary>The worker that this test runs in. In a serial run, as in an IDE, that is worker 1 of 1.</summary>
public static class ParallelWorker
{
    // Kept so that the garbage collector does not end them.
    private static readonly ConcurrentQueue<PortLease> Leases = new();

    /// <summary>The worker's number, from 1. It includes <c>ParallelWorkerOffset</c>, so it may exceed <see cref="Count"/>.</summary>
    public static int Number => WorkerIdentity.Current.Number;

    /// <summary>The number of workers.</summary>
    public static int Count => WorkerIdentity.Current.Count;

    /// <summary>The same in all workers of a run.</summary>
    public static string RunId => WorkerIdentity.Current.RunId;

    /// <summary>1, then 2 and so on when the tests of this host are retries.</summary>
    public static int Attempt => WorkerIdentity.Current.Attempt;

    /// <summary>A folder of this worker's own, empty when the run starts and removed after it.</summary>
    public static string TempFolder => WorkerIdentity.Current.TempFolder;

    /// <summary>Makes a name this worker's own: <c>shop</c> gives <c>shop_2</c> in worker 2.</summary>
    public static string Name(string name) => WorkerIdentity.Current.Name(name);

    /// <summary>A free TCP port. Until this process ends, no other call on this machine gets the same one.</summary>
    /// <exception cref="IOException">Every port from 20000 to 25999 is in use.</exception>
    public static int FreePort()
    {
        var lease = PortLease.Take();
        Leases.Enqueue(lease);
        return lease.Port;
    }
}
