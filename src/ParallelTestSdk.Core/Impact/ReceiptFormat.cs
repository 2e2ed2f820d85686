using System.Collections;
using System.IO.Compression;
using System.Security.Cryptography;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.WorkSettings;

namespace ParallelTestSdk.Core.Impact;

/// <summary>
/// A file of receipts: a line with the format's version, the SHA-256 of the rest, and deflated records.
/// </summary>
internal static class ReceiptFormat
{
    public const int Version = 1;

    private const string Title = "ParallelTestSdk receipts ";

    private static readonly byte[] FirstLine = TextFile.Utf8.GetBytes($"{Title}{Version}\n");

    /// <param name="owner">Names the project, framework, configuration and system.</param>
    public static byte[] Write(ReceiptSet set, string owner)
    {
        using var body = new MemoryStream();
        using (var deflate = new DeflateStream(body, CompressionLevel.Optimal, leaveOpen: true))
        using (var writer = new BinaryWriter(new BufferedStream(deflate)))
        {
            writer.Write(owner);
            writer.Write(set.Inputs.Settings.ToString());
            writer.WriteHashes(set.Inputs.Hashes);
            writer.WriteHashes(set.Inputs.Undeclared);
            writer.WriteTexts(set.Inputs.Written);
            writer.WriteHashes(set.Parts.Entries);
            writer.WriteList(set.Receipts, WriteReceipt);
            writer.WriteList(set.Refusals, WriteRefusal);
        }

        var bytes = body.ToArray();
        return [.. FirstLine, .. SHA256.HashData(bytes), .. bytes];
    }

    /// <exception cref="InvalidDataException">Its message completes "the file ...".</exception>
    public static ReceiptSet Read(byte[] file, string owner)
    {
        var bodyStart = FirstLine.Length + SHA256.HashSizeInBytes;
        if (!file.AsSpan().StartsWith(FirstLine))
        {
            var isOurs = file.AsSpan().StartsWith(TextFile.Utf8.GetBytes(Title));
            throw new InvalidDataException(isOurs ? "has a format that this release does not know" : "is damaged");
        }

        var body = file.Length < bodyStart ? [] : file[bodyStart..];
        if (!file.AsSpan(FirstLine.Length).StartsWith(SHA256.HashData(body)))
        {
            throw new InvalidDataException("is damaged");
        }

        using var deflate = new DeflateStream(new MemoryStream(body), CompressionMode.Decompress);
        using var reader = new BinaryReader(new BufferedStream(deflate));
        if (reader.ReadString() is var writtenFor && writtenFor != owner)
        {
            throw new InvalidDataException($"was written for {writtenFor}");
        }

        var inputs = new SuiteInputs(SettingsDigest.Parse(reader.ReadString()))
        {
            Hashes = reader.ReadHashes(),
            Undeclared = reader.ReadHashes(),
            Written = [.. reader.ReadTexts()],
        };
        var parts = new PartTable();
        foreach (var (key, hash) in reader.ReadList(entry => (entry.ReadString(), entry.ReadUInt64())))
        {
            parts.Add(key, hash);
        }

        var receipts = reader.ReadList(receipt => ReadReceipt(receipt, parts.Count));
        return new ReceiptSet(inputs, parts, receipts, reader.ReadList(ReadRefusal));
    }

    private static void WriteReceipt(BinaryWriter writer, Receipt receipt)
    {
        writer.Write(receipt.Run.Generation);
        writer.Write(receipt.Run.Id);
        writer.Write(receipt.Run.ShardOf);
        writer.WriteList(receipt.Classes, WriteClass);
        var bits = new byte[BytesFor(receipt.Dependencies.Length)];
        receipt.Dependencies.CopyTo(bits, index: 0);
        writer.Write(bits);
    }

    private static Receipt ReadReceipt(BinaryReader reader, int parts)
    {
        var run = new RunStamp(reader.ReadInt32(), reader.ReadInt64(), reader.ReadUInt64());
        var classes = reader.ReadList(ReadClass);
        return new Receipt(run, classes, new BitArray(reader.ReadBytes(BytesFor(parts))) { Length = parts });
    }

    private static void WriteClass(BinaryWriter writer, PassedClass passed)
    {
        writer.Write(passed.Name);
        writer.Write(passed.Digest);
        writer.Write(passed.Tests);
        writer.Write(passed.Seconds);
    }

    private static PassedClass ReadClass(BinaryReader reader) =>
        new(reader.ReadString(), reader.ReadUInt64(), reader.ReadInt32(), reader.ReadDouble());

    private static void WriteRefusal(BinaryWriter writer, Refusal refusal)
    {
        writer.Write(refusal.Generation);
        writer.Write(refusal.Class);
        writer.Write(refusal.Why);
        writer.Write(refusal.IsCause);
    }

    private static Refusal ReadRefusal(BinaryReader reader) =>
        new(reader.ReadInt32(), reader.ReadString(), reader.ReadString(), reader.ReadBoolean());

    private static int BytesFor(int bits) => (bits + 7) / 8;
}
