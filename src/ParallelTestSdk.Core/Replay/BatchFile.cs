using System.Text.Encodings.Web;
using System.Text.Json;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Replay;

/// <summary>A replay as JSON, which people write too. docs/diagnose.md has the format.</summary>
internal sealed class BatchFile
{
    public const int MaxHosts = 10_000;

    private const int Version = 1;

    private readonly string path;

    private BatchFile(string path) => this.path = path;

    public static ReplayScript Parse(string path, string text)
    {
        try
        {
            using var document = JsonDocument.Parse(
                text,
                new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip }
            );
            return new BatchFile(path).Script(document.RootElement);
        }
        catch (JsonException error)
        {
            throw new UserErrorException(
                UserErrorException.BadFile,
                $"{path}, line {error.LineNumber + 1}: this is not valid JSON."
            );
        }
    }

    public static byte[] Format(ReplayScript script)
    {
        using var bytes = new MemoryStream();
        using (
            var json = new Utf8JsonWriter(
                bytes,
                new() { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }
            )
        )
        {
            void Each<T>(string? name, IEnumerable<T> items, Action<T> write)
            {
                if (name is not null)
                {
                    json.WritePropertyName(name);
                }

                json.WriteStartArray();
                items.ToList().ForEach(write);
                json.WriteEndArray();
            }

            json.WriteStartObject();
            json.WriteNumber("version", Version);
            json.WriteNumber("workers", script.Workers);
            Each("steps", script.Steps, step => Each(null, step.Hosts, host =>
                {
                    json.WriteStartObject();
                    json.WriteNumber("worker", host.Worker);
                    json.WriteNumber("delay", Math.Round((decimal)host.Delay, 3));
                    json.WriteBoolean("serial", host.Serial);
                    Each("tests", host.Tests, json.WriteStringValue);
                    json.WriteEndObject();
                }));
            Each("wants", script.Wants, want =>
            {
                json.WriteStartObject();
                json.WriteString("class", want.Class);
                json.WriteString(want.Relation == Relation.Before ? "before" : "beside", want.Other);
                json.WriteEndObject();
            });
            json.WriteEndObject();
        }

        return [.. bytes.ToArray(), (byte)'\n'];
    }

    private static JsonElement? Field(JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object
            ? parent
                .EnumerateObject()
                .Where(field =>
                    field.Name.Equals(name, StringComparison.OrdinalIgnoreCase)
                    && field.Value.ValueKind != JsonValueKind.Null
                )
                .Select(field => (JsonElement?)field.Value)
                .LastOrDefault()
            : null;

    private ReplayScript Script(JsonElement root)
    {
        if (Count(Field(root, "version"), "version", int.MaxValue) > Version)
        {
            throw new UserErrorException(
                UserErrorException.BadFile,
                $"{path} is of a later version than {Version}. Update ParallelTestSdk."
            );
        }

        var steps = List(Field(root, "steps"), "steps", "a list of steps", (step, at) =>
            new ReplayStep(List(step, at, "a list of hosts", Host))
        );
        var hosts = steps.SelectMany(step => step.Hosts).ToList();
        if (hosts.Count > MaxHosts)
        {
            throw new UserErrorException(
                UserErrorException.FileTooLarge,
                $"{path} has more than the limit of {Words.Count(MaxHosts, "host")}."
            );
        }

        var highest = hosts.Max(host => host.Worker);
        var workers = Count(Field(root, "workers"), "workers", WorkerCount.Max) ?? highest;
        var wants =
            Field(root, "wants") is { } given
            && !(given.ValueKind == JsonValueKind.Array && given.GetArrayLength() == 0)
                ? List(given, "wants", "a list", Want)
                : [];
        return workers >= highest
            ? new(workers, steps, wants)
            : throw Bad("workers", $"at least {highest}, the highest worker of a host");
    }

    private ReplayHost Host(JsonElement host, string at) =>
        new(
            Count(Field(host, "worker"), $"{at}.worker", WorkerCount.Max) ?? 1,
            List(Field(host, "tests"), $"{at}.tests", "a list of names", (name, where) => Name(name, where))
        )
        {
            Delay = Field(host, "delay") switch
            {
                null => 0,
                { ValueKind: JsonValueKind.Number } number
                    when number.TryGetDouble(out var seconds) && seconds is >= 0 and <= Duration.MaxSeconds => seconds,
                { ValueKind: JsonValueKind.String } text when Duration.ParseSeconds(text.GetString()!) is { } seconds =>
                    seconds,
                _ => throw Bad($"{at}.delay", OptionReader.DurationForms),
            },
            Serial = Field(host, "serial")?.ValueKind switch
            {
                null or JsonValueKind.False => false,
                JsonValueKind.True => true,
                _ => throw Bad($"{at}.serial", "true or false"),
            },
        };

    private Want Want(JsonElement want, string at) =>
        Field(want, "before") is { } before
            ? new(Name(Field(want, "class"), $"{at}.class"), Relation.Before, Name(before, $"{at}.before"))
            : new(
                Name(Field(want, "class"), $"{at}.class"),
                Relation.Beside,
                Name(Field(want, "beside"), $"{at}.before or .beside")
            );

    private List<T> List<T>(JsonElement? list, string at, string what, Func<JsonElement, string, T> read) =>
        list is { ValueKind: JsonValueKind.Array } items && items.GetArrayLength() > 0
            ? [.. items.EnumerateArray().Select((item, index) => read(item, $"{at}[{index}]"))]
            : throw Bad(at, $"{what} that is not empty");

    private string Name(JsonElement? name, string at)
    {
        try
        {
            return name?.GetString() is { } text && text.Trim().Length > 0 ? text : throw Bad(at, "a name");
        }
        catch (InvalidOperationException)
        {
            // Not a string, or one with half a surrogate pair.
            throw Bad(at, "a name");
        }
    }

    private int? Count(JsonElement? count, string at, int max) =>
        count is not { } given
            ? null
            : OptionReader.ParseCount(given.GetRawText().Trim('"', ' '), 1, max)
                ?? throw Bad(at, $"a whole number from 1 to {max}");

    private UserErrorException Bad(string at, string accepted) =>
        new(UserErrorException.BadFile, $"{path}: {at} must be {accepted}.");
}
