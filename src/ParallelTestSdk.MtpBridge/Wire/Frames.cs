using System.Runtime.InteropServices;

namespace ParallelTestSdk.MtpBridge.Wire;

/// <summary>
/// The bridge's half of its talk with the coordinator, whose <c>MtpFrames</c> is the other. A frame is a kind, a length
/// and fields. Text is UTF-16 as it stands, which a lone surrogate survives.
/// </summary>
internal static class Frames
{
    public const char Listed = 'T';
    public const char Result = 'R';
    public const char Data = 'D';
    public const char WhyNot = 'W';
    public const char End = 'Z';

    public static void WriteFrame(this Stream stream, char kind, Action<BinaryWriter> fields)
    {
        using var frame = new MemoryStream();
        using var writer = new BinaryWriter(frame);
        writer.Write((byte)kind);
        writer.Write(0);
        fields(writer);
        frame.Position = 1;
        writer.Write((int)frame.Length - 5);
        lock (stream)
        {
            frame.WriteTo(stream);
        }
    }

    public static void WriteText(this BinaryWriter writer, string? text)
    {
        writer.Write(text?.Length ?? 0);
        writer.Write(MemoryMarshal.AsBytes(text.AsSpan()));
    }

    public static void WriteTexts(this BinaryWriter writer, IReadOnlyCollection<string> texts)
    {
        writer.Write(texts.Count);
        foreach (var text in texts)
        {
            writer.WriteText(text);
        }
    }

    public static string ReadText(this BinaryReader reader) =>
        string.Create(reader.ReadInt32(), reader.BaseStream, (text, stream) =>
            stream.ReadExactly(MemoryMarshal.AsBytes(text))
        );

    public static string[] ReadTexts(this BinaryReader reader) =>
        [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => reader.ReadText())];
}
