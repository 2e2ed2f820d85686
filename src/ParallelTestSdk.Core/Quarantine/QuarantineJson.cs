using System.Text.Encodings.Web;
using System.Text.Json;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Core.Quarantine;

/// <summary>The JSON file, and the JSON of one entry as Redis and DynamoDB keep it.</summary>
internal static class QuarantineJson
{
    private const string Shape =
        """a quarantine file looks like { "version": 1, "tests": [ { "test": "Namespace.Class.Method" } ] }.""";

    public static List<QuarantineEntry> Parse(string text, string path)
    {
        var bytes = TextFile.Utf8.GetBytes(text);
        var reader = new Utf8JsonReader(
            bytes,
            new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip }
        );
        var entries = new List<QuarantineEntry>();
        var place = 0L;
        try
        {
            Expect(reader.Read() && reader.TokenType == JsonTokenType.StartObject);
            while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
            {
                place = reader.TokenStartIndex;
                var name = reader.GetString()!.Trim().ToUpperInvariant();
                reader.Read();
                if (name == "VERSION")
                {
                    QuarantineEntries.CheckVersion(Scalar("version", JsonElement.ParseValue(ref reader)));
                    continue;
                }

                Expect(name == "TESTS" && reader.TokenType == JsonTokenType.StartArray);
                while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
                {
                    place = reader.TokenStartIndex;
                    entries.Add(Entry(JsonElement.ParseValue(ref reader)));
                }
            }

            // Throws if anything follows the list.
            reader.Read();
            return entries;
        }
        catch (JsonException error)
        {
            throw QuarantineFile.Damaged(
                path,
                (error.LineNumber ?? 0) + 1,
                $"this is not valid JSON. {Words.Safe(error.Message.Split(" LineNumber:")[0])}"
            );
        }
        catch (Exception error) when (error is FormatException or InvalidOperationException)
        {
            throw QuarantineFile.Damaged(path, bytes.AsSpan(0, (int)place).Count((byte)'\n') + 1, error.Message);
        }
    }

    public static QuarantineEntry ParseEntry(string json, string list, string key)
    {
        try
        {
            using var document = JsonDocument.Parse(json);
            return Entry(document.RootElement);
        }
        catch (Exception error) when (error is JsonException or FormatException or InvalidOperationException)
        {
            throw new UserErrorException(
                UserErrorException.BadFile,
                $"{list}: the entry '{Words.Safe(key)}' is damaged: {Words.Safe(error.Message)}"
            );
        }
    }

    public static string Format(IEnumerable<QuarantineEntry> entries) =>
        Written(indented: true, writer =>
            {
                writer.WriteNumber("version", 1);
                writer.WriteStartArray("tests");
                foreach (var entry in entries)
                {
                    writer.WriteStartObject();
                    WriteProperties(writer, entry);
                    writer.WriteEndObject();
                }

                writer.WriteEndArray();
            })
            .Replace("\r\n", "\n", StringComparison.Ordinal) + "\n";

    public static string FormatEntry(QuarantineEntry entry) => Written(indented: false, writer =>
        {
            writer.WriteNumber("format", 1);
            WriteProperties(writer, entry);
        });

    private static void Expect(bool condition)
    {
        if (!condition)
        {
            throw new FormatException(Shape);
        }
    }

    private static QuarantineEntry Entry(JsonElement entry)
    {
        Expect(entry.ValueKind is JsonValueKind.String or JsonValueKind.Object);
        return QuarantineEntries.FromCells(
            entry.ValueKind == JsonValueKind.String
                ? [new("test", entry.GetString()!)]
                :
                [
                    .. entry
                        .EnumerateObject()
                        .Select(property => KeyValuePair.Create(property.Name, Scalar(property.Name, property.Value))),
                ]
        );
    }

    private static string Scalar(string name, JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Object or JsonValueKind.Array => throw new FormatException(
                $"'{Words.Safe(name)}' accepts text or a number."
            ),
            JsonValueKind.String => value.GetString()!,
            JsonValueKind.Null => "",
            _ => value.GetRawText(),
        };

    private static void WriteProperties(Utf8JsonWriter writer, QuarantineEntry entry)
    {
        void Text(string name, string value)
        {
            if (value.Length > 0)
            {
                writer.WriteString(name, value);
            }
        }

        Text("assembly", entry.Assembly);
        Text("test", entry.Test);
        Text("added", TypedValues.Write(entry.Added));
        Text("lastFailed", TypedValues.Write(entry.LastFailed));
        writer.WriteNumber("passes", entry.Passes);
        Text("lastFailure", entry.LastFailure);
        foreach (var (name, value) in entry.Fields.OrderBy(field => field.Key, StringComparer.Ordinal))
        {
            Text(name, value);
        }
    }

    private static string Written(bool indented, Action<Utf8JsonWriter> properties)
    {
        using var stream = new MemoryStream();

        // People read and search this file, and it is never put into a page.
        using (
            var writer = new Utf8JsonWriter(
                stream,
                new() { Indented = indented, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }
            )
        )
        {
            writer.WriteStartObject();
            properties(writer);
            writer.WriteEndObject();
        }

        return TextFile.Utf8.GetString(stream.ToArray());
    }
}
