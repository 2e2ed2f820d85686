using System.Text.Json;
using System.Text.Json.Serialization;

namespace ParallelTestSdk.Core.SharedQueue;

/// <summary>
/// Reads and writes the JSON that nodes and the queue's scripts exchange. Times in it are milliseconds, and weights are
/// thousandths of a unit's seconds.
/// </summary>
/// <remarks>
/// Nodes of other releases share a queue with this one, so no property of a message may be renamed.
/// </remarks>
internal static class QueueJson
{
    /// <summary>
    /// The version of the format of all that a queue stores. It rises only when a reader of the previous version would
    /// go wrong.
    /// </summary>
    public const int Version = 1;

    /// <summary>A fault's text is cut to this length before it is sent.</summary>
    public const int MaxFaultLength = 4000;

    // Nulls are left out, because Lua decodes a JSON null to a value that counts as true.
    private static readonly JsonSerializerOptions Options = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    public static byte[] Write<T>(T message) => JsonSerializer.SerializeToUtf8Bytes(message, Options);

    public static string Text<T>(T message) => JsonSerializer.Serialize(message, Options);

    public static T Read<T>(ReadOnlySpan<byte> json) =>
        JsonSerializer.Deserialize<T>(json, Options) ?? throw new JsonException();

    public static T Read<T>(string json) => JsonSerializer.Deserialize<T>(json, Options) ?? throw new JsonException();

    public static long Milliseconds(double seconds) => (long)Math.Ceiling(seconds * 1000);
}
