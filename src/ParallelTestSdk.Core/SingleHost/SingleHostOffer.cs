namespace ParallelTestSdk.Core.SingleHost;

/// <summary>
/// A worker's number that the one host may take: the file to lock, and the variables that go with it.
/// </summary>
internal sealed record SingleHostSlot(string LockPath, Dictionary<string, string> Variables);

/// <summary>What the task leaves for the platform's own host, so that it can run as the one worker.</summary>
/// <remarks>The startup hook links this file.</remarks>
/// <param name="Notice">The line to print if it does.</param>
internal sealed record SingleHostOffer(string Notice, List<SingleHostSlot> Slots)
{
    public static SingleHostOffer Read(string path)
    {
        using var reader = new BinaryReader(File.OpenRead(path));
        var offer = new SingleHostOffer(reader.ReadString(), []);
        var count = reader.ReadInt32();
        for (var index = 0; index < count; index++)
        {
            offer.Slots.Add(ReadSlot(reader));
        }

        return offer;
    }

    public void Write(string path)
    {
        using var writer = new BinaryWriter(File.Create(path), System.Text.Encoding.UTF8);
        writer.Write(Notice);
        writer.Write(Slots.Count);
        foreach (var slot in Slots)
        {
            WriteSlot(writer, slot);
        }
    }

    private static SingleHostSlot ReadSlot(BinaryReader reader)
    {
        var slot = new SingleHostSlot(reader.ReadString(), []);
        var count = reader.ReadInt32();
        for (var index = 0; index < count; index++)
        {
            var name = reader.ReadString();
            slot.Variables[name] = reader.ReadString();
        }

        return slot;
    }

    private static void WriteSlot(BinaryWriter writer, SingleHostSlot slot)
    {
        writer.Write(slot.LockPath);
        writer.Write(slot.Variables.Count);
        foreach (var (name, value) in slot.Variables)
        {
            writer.Write(name);
            writer.Write(value);
        }
    }
}
