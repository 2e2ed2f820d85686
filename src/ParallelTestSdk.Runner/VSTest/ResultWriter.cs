using System.Buffers;
using System.Globalization;
using System.Text.Json;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>Gives a final result as VSTest's <c>TestResult</c>.</summary>
internal sealed class ResultWriter(Func<TestEntry, WireTest> describe, string source, int workerOffset)
{
    public ReadOnlyMemory<byte> Encode(TestFinished finished)
    {
        var payload = finished.Result.Payload.IsEmpty ? Make(finished.Result) : finished.Result.Payload;
        return finished is { Earlier.Count: 0, Notes.Count: 0, ChangedFrom: null }
            ? payload
            : Amend(payload.Span, finished.Result.Outcome, finished.History(workerOffset));
    }

    /// <summary>Sets the outcome and adds to the output. The rest is copied as bytes, which a lone surrogate survives.</summary>
    private static ReadOnlyMemory<byte> Amend(ReadOnlySpan<byte> payload, Outcome outcome, string output)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(buffer, Connection.WriterOptions);
        var messages = new List<byte[]>();
        var from = new Utf8JsonReader(payload);
        json.WriteStartObject();
        for (from.Read(); from.NextProperty(); )
        {
            var name = from.GetString()!;
            from.Read();
            if (name == "Messages")
            {
                for (var isArray = from.TokenType == JsonTokenType.StartArray; isArray && from.NextObject(); )
                {
                    messages.Add(Value(ref from, payload).ToArray());
                }
            }
            else if (name != "Outcome")
            {
                json.WritePropertyName(name);
                json.WriteRawValue(Value(ref from, payload), skipInputValidation: true);
            }
        }

        json.WriteNumber("Outcome", (int)outcome + 1);
        json.WriteStartArray("Messages");
        messages.ForEach(message => json.WriteRawValue(message, skipInputValidation: true));
        json.WriteStartObject();
        json.WriteString("Category", "StdOutMsgs");
        json.WriteString("Text", output);
        json.WriteEndObject();
        json.WriteEndArray();
        json.WriteEndObject();
        json.Flush();
        return buffer.WrittenMemory;
    }

    private static ReadOnlySpan<byte> Value(scoped ref Utf8JsonReader json, ReadOnlySpan<byte> whole)
    {
        var start = (int)json.TokenStartIndex;
        json.Skip();
        return whole[start..(int)json.BytesConsumed];
    }

    private ReadOnlyMemory<byte> Make(TestResult result)
    {
        var test = describe(result.Test);
        var buffer = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(buffer, Connection.WriterOptions);
        json.WriteStartObject();
        json.WriteStartObject("TestCase");
        json.WriteString("Id", test.Id);
        json.WriteString("FullyQualifiedName", test.FullName);
        json.WriteString("DisplayName", test.DisplayName);
        json.WriteString("ExecutorUri", test.Adapter);
        json.WriteString("Source", source);
        WriteEmpty(json, "Properties");
        json.WriteEndObject();
        json.WriteNumber("Outcome", (int)result.Outcome + 1);
        json.WriteString("ErrorMessage", result.Message);
        json.WriteString("DisplayName", test.DisplayName);
        json.WriteString("ComputerName", Environment.MachineName);
        json.WriteString("Duration", TimeSpan.FromSeconds(result.Seconds).ToString("c", CultureInfo.InvariantCulture));
        json.WriteString("StartTime", DateTimeOffset.UtcNow.AddSeconds(-result.Seconds));
        json.WriteString("EndTime", DateTimeOffset.UtcNow);
        WriteEmpty(json, "Attachments");
        WriteEmpty(json, "Messages");
        WriteEmpty(json, "Properties");
        json.WriteEndObject();
        json.Flush();
        return buffer.WrittenMemory;
    }

    private static void WriteEmpty(Utf8JsonWriter json, string name)
    {
        json.WriteStartArray(name);
        json.WriteEndArray();
    }
}
