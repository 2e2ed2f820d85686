using System.Buffers;
using System.Globalization;
using System.Text.Json;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Runner.VSTest.Wire;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>Encodes a final result as VSTest's <c>TestResult</c>.</summary>
/// <param name="source">The test assembly that the hosts run, which is known only when they start.</param>
internal sealed class ResultWriter(Func<TestEntry, WireTest> describe, Func<string> source, int workerOffset)
{
    public ReadOnlyMemory<byte> Encode(TestFinished finished)
    {
        var result = finished.Result;
        var payload = result.Payload.IsEmpty ? CreatePayload(result) : result.Payload;
        var isUnchanged = finished is { Earlier.Count: 0, Notes.Count: 0, ChangedFrom: null };
        return isUnchanged ? payload : Amend(payload.Span, result.Outcome, finished.History(workerOffset));
    }

    /// <summary>VSTest's <c>TestOutcome</c> has our order, but starts with <c>None</c>.</summary>
    private static int VSTestOutcome(Outcome outcome) => (int)outcome + 1;

    /// <summary>
    /// Sets the outcome and adds to the output. The rest is copied as bytes, so that a lone surrogate survives.
    /// </summary>
    private static ReadOnlyMemory<byte> Amend(ReadOnlySpan<byte> payload, Outcome outcome, string output)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(buffer, Connection.WriterOptions);
        var messages = new List<byte[]>();
        var original = new Utf8JsonReader(payload);
        original.Read();
        json.WriteStartObject();
        while (original.NextProperty())
        {
            var name = original.GetString()!;
            original.Read();
            if (name == "Messages")
            {
                var isArray = original.IsAtArray();
                while (isArray && original.NextObject())
                {
                    messages.Add(ReadRawValue(ref original, payload).ToArray());
                }
            }
            else if (name != "Outcome")
            {
                json.WritePropertyName(name);
                json.WriteRawValue(ReadRawValue(ref original, payload), skipInputValidation: true);
            }
        }

        json.WriteNumber("Outcome", VSTestOutcome(outcome));
        WriteMessages(json, messages, output);
        json.WriteEndObject();
        json.Flush();
        return buffer.WrittenMemory;
    }

    private static void WriteMessages(Utf8JsonWriter json, List<byte[]> originalMessages, string output)
    {
        json.WriteStartArray("Messages");
        foreach (var message in originalMessages)
        {
            json.WriteRawValue(message, skipInputValidation: true);
        }

        json.WriteStartObject();
        json.WriteString("Category", "StdOutMsgs");
        json.WriteString("Text", output);
        json.WriteEndObject();
        json.WriteEndArray();
    }

    private static ReadOnlySpan<byte> ReadRawValue(scoped ref Utf8JsonReader json, ReadOnlySpan<byte> whole)
    {
        var start = (int)json.TokenStartIndex;
        json.Skip();
        return whole[start..(int)json.BytesConsumed];
    }

    /// <summary>For a result that no host gave.</summary>
    private ReadOnlyMemory<byte> CreatePayload(TestResult result)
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
        json.WriteString("Source", source());
        WriteEmptyArray(json, "Properties");
        json.WriteEndObject();
        json.WriteNumber("Outcome", VSTestOutcome(result.Outcome));
        json.WriteString("ErrorMessage", result.Message);
        json.WriteString("DisplayName", test.DisplayName);
        json.WriteString("ComputerName", Environment.MachineName);
        json.WriteString("Duration", TimeSpan.FromSeconds(result.Seconds).ToString("c", CultureInfo.InvariantCulture));
        json.WriteString("StartTime", DateTimeOffset.UtcNow.AddSeconds(-result.Seconds));
        json.WriteString("EndTime", DateTimeOffset.UtcNow);
        WriteEmptyArray(json, "Attachments");
        WriteEmptyArray(json, "Messages");
        WriteEmptyArray(json, "Properties");
        json.WriteEndObject();
        json.Flush();
        return buffer.WrittenMemory;
    }

    private static void WriteEmptyArray(Utf8JsonWriter json, string name)
    {
        json.WriteStartArray(name);
        json.WriteEndArray();
    }
}
