using System.Collections.Concurrent;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk;

/// <summary>The worker that this test runs in. In a serial run, as in an IDE, that is worker 1 of 1.</summary>
public static class ParallelWorker
{
    // The leases are kept so that the garbage collector does not close their sockets and so release the ports.
    private static readonly ConcurrentQueue<PortLease> Leases = new();

    /// <summary>
    /// The worker's number, from 1. It includes <c>ParallelWorkerOffset</c>, so it may exceed <see cref="Count"/>.
    /// </summary>
    public static int Number => WorkerIdentity.Current.Number;

    /// <summary>The number of workers.</summary>
    public static int Count => WorkerIdentity.Current.Count;

    /// <summary>The run's id, which is the same in all of its workers.</summary>
    public static string RunId => WorkerIdentity.Current.RunId;

    /// <summary>The attempt's number: 1 at first, and 2 or more when this host runs retries.</summary>
    public static int Attempt => WorkerIdentity.Current.Attempt;

    /// <summary>
    /// A folder for this worker alone. It is empty when the run starts, and is removed after the run.
    /// </summary>
    public static string TempFolder => WorkerIdentity.Current.TempFolder;

    /// <summary>Makes a name unique to this worker: <c>shop</c> gives <c>shop_2</c> in worker 2.</summary>
    public static string Name(string name) => WorkerIdentity.Current.Name(name);

    /// <summary>
    /// Returns a free TCP port. Until this process ends, no other call on this machine gets the same one.
    /// </summary>
    /// <exception cref="IOException">Every port from 20000 to 25999 is in use.</exception>
    public static int FreePort()
    {
        var lease = PortLease.Take();
        Leases.Enqueue(lease);
        return lease.Port;
    }
}
