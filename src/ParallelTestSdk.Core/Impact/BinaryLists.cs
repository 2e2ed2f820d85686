namespace ParallelTestSdk.Core.Impact;

/// <summary>Lists in the binary files of maps and receipts: a count, then the items.</summary>
internal static class BinaryLists
{
    public static List<T> ReadList<T>(this BinaryReader reader, Func<BinaryReader, T> readItem)
    {
        var items = new List<T>();
        for (var left = reader.Read7BitEncodedInt(); left > 0; left--)
        {
            items.Add(readItem(reader));
        }

        return items;
    }

    public static List<string> ReadTexts(this BinaryReader reader) => reader.ReadList(item => item.ReadString());

    public static Dictionary<string, ulong> ReadHashes(this BinaryReader reader) =>
        new(reader.ReadList(item => KeyValuePair.Create(item.ReadString(), item.ReadUInt64())));

    public static void WriteList<T>(
        this BinaryWriter writer,
        IReadOnlyCollection<T> items,
        Action<BinaryWriter, T> writeItem
    )
    {
        writer.Write7BitEncodedInt(items.Count);
        foreach (var item in items)
        {
            writeItem(writer, item);
        }
    }

    public static void WriteTexts(this BinaryWriter writer, IReadOnlyCollection<string> texts) =>
        writer.WriteList(texts, (item, text) => item.Write(text));

    public static void WriteHashes(this BinaryWriter writer, IReadOnlyCollection<KeyValuePair<string, ulong>> hashes) =>
        writer.WriteList(hashes, (item, entry) =>
        {
            item.Write(entry.Key);
            item.Write(entry.Value);
        });
}
