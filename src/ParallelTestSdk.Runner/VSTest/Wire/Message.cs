using System.Text.Json;

namespace ParallelTestSdk.Runner.VSTest.Wire;

/// <summary>A message as it came, of which only the type has been read.</summary>
internal sealed class Message
{
    public const string VersionCheck = "ProtocolVersion";
    public const string Log = "TestSession.Message";
    public const string Terminate = "TestSession.Terminate";
    public const string InitializeDiscovery = "TestDiscovery.Initialize";
    public const string StartDiscovery = "TestDiscovery.Start";
    public const string TestsFound = "TestDiscovery.TestFound";
    public const string DiscoveryCompleted = "TestDiscovery.Completed";
    public const string InitializeRun = "TestExecution.Initialize";
    public const string StartRun = "TestExecution.StartWithSources";
    public const string Results = "TestExecution.StatsChange";
    public const string RunCompleted = "TestExecution.Completed";

    public Message(byte[] body)
    {
        Body = body;
        var json = new Utf8JsonReader(body);
        json.Read();
        Type = json.Find("MessageType"u8) ? json.Text() : "";
    }

    public byte[] Body { get; }

    public string Type { get; }

    /// <summary>The payload as a tree, for the messages that are few and small.</summary>
    public JsonElement Payload => JsonDocument.Parse(Body).RootElement.GetProperty("Payload"u8);

    /// <summary>A reader that stands on the payload.</summary>
    public Utf8JsonReader ReadPayload()
    {
        var json = new Utf8JsonReader(Body);
        json.Read();
        json.Find("Payload"u8);
        return json;
    }

    /// <summary>The level of a log message (0 information, 1 warning, 2 error) and its text.</summary>
    public (int Level, string Text) ReadLog()
    {
        var level = ReadPayload();
        var text = level;
        return (level.Find("MessageLevel"u8) ? level.GetInt32() : 0, text.Find("Message"u8) ? text.Text() : "");
    }
}
