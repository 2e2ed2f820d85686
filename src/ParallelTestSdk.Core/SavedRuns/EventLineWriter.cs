using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>Writes one JSON object a line, and hands its streams only whole lines.</summary>
internal sealed class EventLineWriter : IDisposable
{
    private const int BufferBytes = 1 << 16;

    /// <summary>Keeps a count of microseconds within a long. A larger time is written as 0.</summary>
    private const double MaxSeconds = 1e12;

    private readonly ArrayBufferWriter<byte> buffer = new(2 * BufferBytes);
    private readonly IReadOnlyList<Stream> streams;

    public EventLineWriter(IReadOnlyList<Stream> streams)
    {
        this.streams = streams;
        var options = new JsonWriterOptions
        {
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            SkipValidation = true,
        };
        Json = new Utf8JsonWriter(buffer, options);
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

    /// <summary>Writes a decimal, because a double of a few microseconds would be written with an exponent.</summary>
    public void Seconds(ReadOnlySpan<byte> name, double seconds)
    {
        var microseconds = Math.Abs(seconds) < MaxSeconds ? (long)Math.Round(seconds * 1e6) : 0;
        Json.WriteNumber(name, (decimal)microseconds / 1_000_000);
    }

    /// <summary>Leaves the field out if the text is empty.</summary>
    public void Text(ReadOnlySpan<byte> name, string? text)
    {
        if (!string.IsNullOrEmpty(text))
        {
            Json.WriteString(name, text);
        }
    }

    /// <summary>Leaves the field out if the flag is not set.</summary>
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
