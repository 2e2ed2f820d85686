using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>
/// The coordinator's half of its talk with the bridge, whose <c>Frames</c> is the other. A frame is a kind, a length
/// and fields. Text is UTF-16 as it stands, which a lone surrogate survives.
/// </summary>
internal static class MtpFrames
{
    public const char Listed = 'T';
    public const char Result = 'R';
    public const char Data = 'D';
    public const char WhyNot = 'W';
    public const char End = 'Z';

    public static BinaryReader Fields(ReadOnlyMemory<byte> body) =>
        MemoryMarshal.TryGetArray(body, out var bytes)
            ? new(new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count))
            : new(new MemoryStream(body.ToArray()));

    /// <summary>A result starts with the node as the bridge encoded it, which only the front reads.</summary>
    public static ReadOnlyMemory<byte> NodeOf(ReadOnlyMemory<byte> result) =>
        result.Slice(4, BitConverter.ToInt32(result.Span));

    public static TestResult ReadResult(byte[] body, Func<string, string, string, string, TestEntry> identify)
    {
        var (texts, outcome, seconds, _) = ReadResult(body, withDetails: false);
        return new(
            identify(texts[0], texts[1], texts[2], texts[3]),
            outcome,
            seconds,
            texts[4].Length > 0 ? texts[4] : null
        )
        {
            Payload = body,
            Decode = payload =>
                ReadResult(payload, withDetails: true).Details is [var stack, var output, var errors]
                    ? new(stack, output + errors)
                    : new("", ""),
        };
    }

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

    public static string ReadText(this BinaryReader reader) =>
        string.Create(reader.ReadInt32(), reader.BaseStream, (text, stream) =>
            stream.ReadExactly(MemoryMarshal.AsBytes(text))
        );

    public static string[] ReadTexts(this BinaryReader reader)
    {
        var texts = new string[reader.ReadInt32()];
        for (var index = 0; index < texts.Length; index++)
        {
            texts[index] = reader.ReadText();
        }

        return texts;
    }

    private static (string[] Texts, Outcome Outcome, double Seconds, string[] Details) ReadResult(
        ReadOnlyMemory<byte> body,
        bool withDetails
    )
    {
        using var fields = Fields(body[(4 + NodeOf(body).Length)..]);
        return (
            fields.ReadTexts(),
            (Outcome)fields.ReadByte(),
            fields.ReadDouble(),
            withDetails ? fields.ReadTexts() : []
        );
    }
}
