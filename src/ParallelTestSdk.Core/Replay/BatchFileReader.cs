using System.Text.Json;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Replay;

/// <summary>
/// Reads a <see cref="BatchFile"/>. People write these too, so each error names the <c>place</c> of the wrong value,
/// such as <c>steps[0][1].worker</c>.
/// </summary>
internal sealed class BatchFileReader
{
    private const int MaxHosts = 10_000;

    private readonly string path;

    private BatchFileReader(string path) => this.path = path;

    public static ReplayScript Parse(string path, string text)
    {
        var lenient = new JsonDocumentOptions
        {
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
        };
        try
        {
            using var document = JsonDocument.Parse(text, lenient);
            return new BatchFileReader(path).ReadScript(document.RootElement);
        }
        catch (JsonException error)
        {
            throw new UserErrorException(
                UserErrorException.BadFile,
                $"{path}, line {error.LineNumber + 1}: this is not valid JSON."
            );
        }
    }

    /// <summary>The last field of this name in any case. A field that is null counts as missing.</summary>
    private static JsonElement? Field(JsonElement parent, string name)
    {
        if (parent.ValueKind != JsonValueKind.Object)
        {
            return null;
        }

        JsonElement? last = null;
        foreach (var field in parent.EnumerateObject())
        {
            var hasName = field.Name.Equals(name, StringComparison.OrdinalIgnoreCase);
            if (hasName && field.Value.ValueKind != JsonValueKind.Null)
            {
                last = field.Value;
            }
        }

        return last;
    }

    private static double? ParseSeconds(JsonElement value)
    {
        if (value.ValueKind == JsonValueKind.String)
        {
            return Duration.ParseSeconds(value.GetString()!);
        }

        if (value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out var seconds))
        {
            return seconds is >= 0 and <= Duration.MaxSeconds ? seconds : null;
        }

        return null;
    }

    private ReplayScript ReadScript(JsonElement root)
    {
        if (ReadCount(Field(root, "version"), "version", int.MaxValue) > BatchFile.Version)
        {
            throw new UserErrorException(
                UserErrorException.BadFile,
                $"{path} is of a later version than {BatchFile.Version}. Update ParallelTestSdk."
            );
        }

        var steps = ReadList(Field(root, "steps"), "steps", "a list of steps", ReadStep);
        var hosts = steps.SelectMany(step => step.Hosts).ToList();
        if (hosts.Count > MaxHosts)
        {
            throw new UserErrorException(
                UserErrorException.FileTooLarge,
                $"{path} has more than the limit of {Words.Count(MaxHosts, "host")}."
            );
        }

        var highestWorker = hosts.Max(host => host.Worker);
        var workers = ReadCount(Field(root, "workers"), "workers", WorkerCount.Max) ?? highestWorker;
        var wants = ReadWants(Field(root, "wants"));
        if (workers < highestWorker)
        {
            throw Error("workers", $"at least {highestWorker}, the highest worker of a host");
        }

        return new ReplayScript(workers, steps, wants);
    }

    private ReplayStep ReadStep(JsonElement step, string place) =>
        new(ReadList(step, place, "a list of hosts", ReadHost));

    private ReplayHost ReadHost(JsonElement host, string place)
    {
        var worker = ReadCount(Field(host, "worker"), $"{place}.worker", WorkerCount.Max) ?? 1;
        var tests = ReadList(Field(host, "tests"), $"{place}.tests", "a list of names", (name, at) =>
            ReadName(name, at)
        );
        return new ReplayHost(worker, tests)
        {
            Delay = ReadDelay(Field(host, "delay"), $"{place}.delay"),
            Serial = ReadFlag(Field(host, "serial"), $"{place}.serial"),
        };
    }

    /// <summary>This is the only list that may be missing or empty.</summary>
    private List<Want> ReadWants(JsonElement? field)
    {
        if (field is not { } list || (list.ValueKind == JsonValueKind.Array && list.GetArrayLength() == 0))
        {
            return [];
        }

        return ReadList(list, "wants", "a list", ReadWant);
    }

    private Want ReadWant(JsonElement want, string place)
    {
        var testClass = ReadName(Field(want, "class"), $"{place}.class");
        if (Field(want, "before") is { } before)
        {
            return new Want(testClass, Relation.Before, ReadName(before, $"{place}.before"));
        }

        return new Want(testClass, Relation.Beside, ReadName(Field(want, "beside"), $"{place}.before or .beside"));
    }

    private List<T> ReadList<T>(JsonElement? field, string place, string what, Func<JsonElement, string, T> readItem)
    {
        if (field is not { ValueKind: JsonValueKind.Array } list || list.GetArrayLength() == 0)
        {
            throw Error(place, $"{what} that is not empty");
        }

        return [.. list.EnumerateArray().Select((item, index) => readItem(item, $"{place}[{index}]"))];
    }

    private string ReadName(JsonElement? field, string place)
    {
        string? name;
        try
        {
            name = field?.GetString();
        }
        catch (InvalidOperationException)
        {
            // It is not a string, or is one with half a surrogate pair.
            throw Error(place, "a name");
        }

        if (string.IsNullOrWhiteSpace(name))
        {
            throw Error(place, "a name");
        }

        return name;
    }

    /// <summary>The number may be in quotes.</summary>
    private int? ReadCount(JsonElement? field, string place, int max)
    {
        if (field is not { } count)
        {
            return null;
        }

        return OptionReader.ParseCount(count.GetRawText().Trim('"', ' '), min: 1, max)
            ?? throw Error(place, $"a whole number from 1 to {max}");
    }

    private double ReadDelay(JsonElement? field, string place)
    {
        if (field is not { } delay)
        {
            return 0;
        }

        return ParseSeconds(delay) ?? throw Error(place, OptionReader.DurationForms);
    }

    private bool ReadFlag(JsonElement? field, string place) =>
        field?.ValueKind switch
        {
            null or JsonValueKind.False => false,
            JsonValueKind.True => true,
            _ => throw Error(place, "true or false"),
        };

    private UserErrorException Error(string place, string accepted) =>
        new(UserErrorException.BadFile, $"{path}: {place} must be {accepted}.");
}
