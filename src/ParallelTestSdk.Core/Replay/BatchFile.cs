using System.Text.Encodings.Web;
using System.Text.Json;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Core.Replay;

/// <summary>Writes a replay as JSON. docs/diagnose.md has the format.</summary>
/// <seealso cref="BatchFileReader"/>
internal static class BatchFile
{
    public const int Version = 1;

    public static byte[] Format(ReplayScript script)
    {
        var options = new JsonWriterOptions { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes, options))
        {
            WriteScript(json, script);
        }

        bytes.WriteByte((byte)'\n');
        return bytes.ToArray();
    }

    private static void WriteScript(Utf8JsonWriter json, ReplayScript script)
    {
        json.WriteStartObject();
        json.WriteNumber("version", Version);
        json.WriteNumber("workers", script.Workers);

        json.WriteStartArray("steps");
        foreach (var step in script.Steps)
        {
            WriteStep(json, step);
        }

        json.WriteEndArray();

        json.WriteStartArray("wants");
        foreach (var want in script.Wants)
        {
            WriteWant(json, want);
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static void WriteStep(Utf8JsonWriter json, ReplayStep step)
    {
        json.WriteStartArray();
        foreach (var host in step.Hosts)
        {
            WriteHost(json, host);
        }

        json.WriteEndArray();
    }

    private static void WriteHost(Utf8JsonWriter json, ReplayHost host)
    {
        json.WriteStartObject();
        json.WriteNumber("worker", host.Worker);
        json.WriteNumber("delay", Math.Round((decimal)host.Delay, decimals: 3));
        json.WriteBoolean("serial", host.Serial);
        json.WriteStartArray("tests");
        foreach (var test in host.Tests)
        {
            json.WriteStringValue(test);
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static void WriteWant(Utf8JsonWriter json, Want want)
    {
        json.WriteStartObject();
        json.WriteString("class", want.Class);
        json.WriteString(want.Relation == Relation.Before ? "before" : "beside", want.Other);
        json.WriteEndObject();
    }
}
