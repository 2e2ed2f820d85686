using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Runner.Workers;

/// <summary>A worker's variables, with the port and the folder that they name, which are its own until it is disposed.</summary>
internal sealed class WorkerEnvironment : IDisposable
{
    private PortLease? port;
    private string? temp;

    /// <param name="worker">The worker's place, from 1, before the offset.</param>
    public WorkerEnvironment(WorkerVariables variables, int worker) =>
        Variables = variables.OfWorker(
            worker,
            () => (port ??= PortLease.Take()).Port,
            () => temp ??= Directory.CreateTempSubdirectory("pts-worker-").FullName
        );

    public IReadOnlyDictionary<string, string> Variables { get; }

    public void Dispose()
    {
        port?.Dispose();
        if (temp is not null)
        {
            PrivateFolder.Remove(temp);
        }
    }
}
