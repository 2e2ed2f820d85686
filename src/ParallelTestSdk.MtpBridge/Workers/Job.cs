using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Internal;
using ParallelTestSdk.MtpBridge.Wire;

namespace ParallelTestSdk.MtpBridge.Workers;

/// <summary>What the coordinator's <c>MtpJob</c> asks of a host.</summary>
/// <param name="Lists">List the tests, and run none.</param>
/// <param name="Serial">Run one test at a time, and journal it first.</param>
/// <param name="Trx">The front writes a TRX file, for which a framework adds properties.</param>
/// <param name="Uids">Empty for all that the host's own command line and run settings select.</param>
/// <param name="Methods">Those of which every row is wanted, under whatever name it has in this process.</param>
internal sealed record Job(bool Lists, bool Serial, bool Trx, string[] Uids, string[] Methods)
{
    /// <summary>Holds the start of the names of the host's files: its job, results and journal.</summary>
    public const string Variable = PrivateVariables.MtpHostFiles;

    /// <summary>A host that was booted ahead waits here.</summary>
    public static Job Await(string path, CancellationToken cancellation)
    {
        while (!File.Exists(path))
        {
            cancellation.ThrowIfCancellationRequested();
            Thread.Sleep(10);
        }

        using var reader = new BinaryReader(HeldFile.Retry(() => File.OpenRead(path)));
        return new(
            reader.ReadBoolean(),
            reader.ReadBoolean(),
            reader.ReadBoolean(),
            reader.ReadTexts(),
            reader.ReadTexts()
        );
    }
}
