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

    // The levels of a log message. A warning is 1.
    public const int InformationLevel = 0;
    public const int ErrorLevel = 2;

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

    /// <summary>Only for a message of the type <see cref="Log"/>.</summary>
    public (int Level, string Text) ReadLog()
    {
        // Each property has its own copy of the reader, since they may come in any order.
        var levelReader = ReadPayload();
        var textReader = levelReader;
        var level = levelReader.Find("MessageLevel"u8) ? levelReader.GetInt32() : InformationLevel;
        var text = textReader.Find("Message"u8) ? textReader.Text() : "";
        return (level, text);
    }

    /// <returns>The text of a log message at the error level, or null for any other message.</returns>
    public string? ReadError()
    {
        if (Type != Log)
        {
            return null;
        }

        var (level, text) = ReadLog();
        return level == ErrorLevel ? text : null;
    }
}
