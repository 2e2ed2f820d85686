using System.Buffers;
using System.Globalization;
using System.Text.Json;

namespace ParallelTestSdk.Runner;

/// <summary>Gives a final result as VSTest's <c>TestResult</c>.</summary>
internal sealed class ResultWriter(Func<TestEntry, WireTest> describe, string source)
{
    public ReadOnlyMemory<byte> Encode(TestFinished finished) => finished.Result.Payload.IsEmpty ? Make(finished.Result) : finished.Result.Payload;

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
