using System.Runtime.InteropServices;

namespace ParallelTestSdk.Core.Mtp;

internal enum MtpFrameKind : byte
{
    /// <summary>A test that discovery found.</summary>
    Listed = (byte)'T',

    /// <summary>A test's result.</summary>
    Result = (byte)'R',

    /// <summary>Anything else that a framework publishes, such as a file of its session.</summary>
    Data = (byte)'D',

    /// <summary>The tests cannot be sharded.</summary>
    WhyNot = (byte)'W',

    /// <summary>The last frame. It starts with why the session failed, or with an empty text.</summary>
    End = (byte)'Z',
}

internal readonly record struct MtpFrame(MtpFrameKind Kind, byte[] Body)
{
    public BinaryReader OpenFields() => new(new MemoryStream(Body));
}

/// <summary>
/// The format in which the coordinator and the bridge talk. A frame is one byte for its kind, four for the length of
/// its body, and the body, which is a sequence of fields. Text is raw UTF-16, so that a lone surrogate survives.
/// The bridge links this file.
/// </summary>
internal static class MtpFrames
{
    private const int KindBytes = 1;
    private const int HeaderBytes = KindBytes + sizeof(int);

    /// <summary>Writes a frame in one step, so several threads may share the stream.</summary>
    public static void WriteFrame(this Stream stream, MtpFrameKind kind, Action<BinaryWriter> writeFields)
    {
        using var frame = new MemoryStream();
        using var writer = new BinaryWriter(frame);
        writer.Write((byte)kind);

        // The length is known only once the fields are written.
        writer.Write(0);
        writeFields(writer);
        frame.Position = KindBytes;
        writer.Write((int)frame.Length - HeaderBytes);

        lock (stream)
        {
            frame.WriteTo(stream);
        }
    }

    /// <summary>Waits for the next frame of a pipe.</summary>
    /// <exception cref="EndOfStreamException">The stream ended before the frame did.</exception>
    public static MtpFrame ReadFrame(this Stream stream)
    {
        var (kind, length) = ReadHeader(stream);
        return new MtpFrame(kind, ReadBody(stream, length));
    }

    /// <summary>Reads the next frame of a file that is still being written.</summary>
    /// <param name="fileLength">How much of the file is known to be there.</param>
    /// <returns>Null, with the position unchanged, if the frame is not all there yet.</returns>
    public static MtpFrame? ReadFrameIfComplete(this Stream file, long fileLength)
    {
        if (fileLength - file.Position < HeaderBytes)
        {
            return null;
        }

        var (kind, length) = ReadHeader(file);
        if (fileLength - file.Position < length)
        {
            file.Position -= HeaderBytes;
            return null;
        }

        return new MtpFrame(kind, ReadBody(file, length));
    }

    /// <summary>Null is written as an empty text.</summary>
    public static void WriteText(this BinaryWriter writer, string? text)
    {
        writer.Write(text?.Length ?? 0);
        writer.Write(MemoryMarshal.AsBytes(text.AsSpan()));
    }

    public static void WriteTexts(this BinaryWriter writer, IReadOnlyCollection<string?> texts)
    {
        writer.Write(texts.Count);
        foreach (var text in texts)
        {
            writer.WriteText(text);
        }
    }

    public static string ReadText(this BinaryReader reader)
    {
        var length = reader.ReadInt32();
        return string.Create(length, reader.BaseStream, static (text, stream) =>
            stream.ReadExactly(MemoryMarshal.AsBytes(text))
        );
    }

    public static string[] ReadTexts(this BinaryReader reader)
    {
        var texts = new string[reader.ReadInt32()];
        for (var index = 0; index < texts.Length; index++)
        {
            texts[index] = reader.ReadText();
        }

        return texts;
    }

    private static (MtpFrameKind Kind, int Length) ReadHeader(Stream stream)
    {
        Span<byte> header = stackalloc byte[HeaderBytes];
        stream.ReadExactly(header);
        return ((MtpFrameKind)header[0], BitConverter.ToInt32(header[KindBytes..]));
    }

    private static byte[] ReadBody(Stream stream, int length)
    {
        var body = new byte[length];
        stream.ReadExactly(body);
        return body;
    }
}
