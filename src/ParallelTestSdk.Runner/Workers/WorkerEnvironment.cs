using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Runner.Workers;

/// <summary>A worker's variables. The port and the folder that they name are its own until it is disposed.</summary>
internal sealed class WorkerEnvironment : IDisposable
{
    private PortLease? port;
    private string? tempFolder;

    /// <param name="worker">The worker's place, from 1, before the offset.</param>
    public WorkerEnvironment(WorkerVariables variables, int worker)
    {
        try
        {
            Variables = variables.OfWorker(worker, Port, TempFolder);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <param name="variables">Their port and folder belong to another process.</param>
    public WorkerEnvironment(IReadOnlyDictionary<string, string> variables) => Variables = variables;

    public IReadOnlyDictionary<string, string> Variables { get; }

    public void Dispose()
    {
        port?.Dispose();
        if (tempFolder is not null)
        {
            PrivateFolder.Remove(tempFolder);
        }
    }

    private int Port()
    {
        port ??= PortLease.Take();
        return port.Port;
    }

    private string TempFolder()
    {
        tempFolder ??= Directory.CreateTempSubdirectory("pts-worker-").FullName;
        return tempFolder;
    }
}
