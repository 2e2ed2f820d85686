using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>Writes one JSON object a line, and hands its streams only whole lines.</summary>
internal sealed class EventLines : IDisposable
{
    private const int BufferBytes = 1 << 16;

    private readonly ArrayBufferWriter<byte> buffer = new(2 * BufferBytes);
    private readonly IReadOnlyList<Stream> streams;

    public EventLines(IReadOnlyList<Stream> streams)
    {
        this.streams = streams;
        Json = new(buffer, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping, SkipValidation = true });
    }

    public Utf8JsonWriter Json { get; }

    public void Begin(string kind, double at)
    {
        Json.WriteStartObject();
        Json.WriteString("event"u8, kind);
        Seconds("at"u8, at);
    }

    public void End()
    {
        Json.WriteEndObject();
        Json.Flush();
        Json.Reset();
        buffer.Write("\n"u8);
        if (buffer.WrittenCount >= BufferBytes)
        {
            Flush();
        }
    }

    /// <summary>A decimal, since a double of a few microseconds would get an exponent.</summary>
    public void Seconds(ReadOnlySpan<byte> name, double seconds) =>
        Json.WriteNumber(name, Math.Abs(seconds) < 1e12 ? (decimal)(long)Math.Round(seconds * 1e6) / 1_000_000 : 0);

    /// <summary>What is empty or false is left out.</summary>
    public void Text(ReadOnlySpan<byte> name, string? text)
    {
        if (!string.IsNullOrEmpty(text))
        {
            Json.WriteString(name, text);
        }
    }

    public void Flag(ReadOnlySpan<byte> name, bool set)
    {
        if (set)
        {
            Json.WriteBoolean(name, true);
        }
    }

    public void Flush()
    {
        foreach (var stream in streams)
        {
            stream.Write(buffer.WrittenSpan);
            stream.Flush();
        }

        buffer.ResetWrittenCount();
    }

    public void Dispose() => Json.Dispose();
}
