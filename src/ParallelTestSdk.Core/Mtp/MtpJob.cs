using ParallelTestSdk.Internal;

namespace ParallelTestSdk.Core.Mtp;

/// <summary>What the coordinator asks of one MTP host. The bridge links this file.</summary>
internal sealed record MtpJob
{
    /// <summary>List the tests, and run none.</summary>
    public bool ListOnly { get; init; }

    /// <summary>Run one test at a time, and journal each before it runs.</summary>
    public bool Serial { get; init; }

    /// <summary>The front writes a TRX file, for which a framework adds properties to its results.</summary>
    public bool Trx { get; init; }

    /// <summary>The tests to run. Empty for all that the host's own command line and run settings select.</summary>
    public IReadOnlyCollection<string> Uids { get; init; } = [];

    /// <summary>The methods of which every row is wanted, whatever name a row has in the host.</summary>
    public IReadOnlyCollection<string> WholeMethods { get; init; } = [];

    public static MtpJob Read(MtpHostFiles files)
    {
        using var reader = new BinaryReader(HeldFile.Retry(() => File.OpenRead(files.Job)));
        return new MtpJob
        {
            ListOnly = reader.ReadBoolean(),
            Serial = reader.ReadBoolean(),
            Trx = reader.ReadBoolean(),
            Uids = reader.ReadTexts(),
            WholeMethods = reader.ReadTexts(),
        };
    }

    /// <summary>The file appears in one step, since a host that was booted ahead is waiting for it.</summary>
    public void Write(MtpHostFiles files)
    {
        using (var writer = new BinaryWriter(File.Create(files.PartialJob)))
        {
            writer.Write(ListOnly);
            writer.Write(Serial);
            writer.Write(Trx);
            writer.WriteTexts(Uids);
            writer.WriteTexts(WholeMethods);
        }

        HeldFile.Retry(() => File.Move(files.PartialJob, files.Job));
    }
}
