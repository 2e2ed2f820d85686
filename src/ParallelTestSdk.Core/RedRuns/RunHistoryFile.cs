using System.Text.Json;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.RedRuns;

/// <summary>Stores a <see cref="RunHistory"/> as JSON. It decides only what is advised, so it may be lost.</summary>
internal static class RunHistoryFile
{
    private const int Version = 1;

    /// <returns>An empty history if the file is missing, damaged or of a later version.</returns>
    public static RunHistory Read(string path)
    {
        try
        {
            return File.Exists(path) ? Parse(TextFile.Read(path)) : new RunHistory();
        }
        catch (Exception error) when (IsFaultOfFile(error))
        {
            DiagnosticLog.Swallowed(error);
            return new RunHistory();
        }
    }

    public static void Write(string path, RunHistory history) => TextFile.Write(path, file => Write(file, history));

    private static bool IsFaultOfFile(Exception error) =>
        error
            is JsonException
                or InvalidOperationException
                or KeyNotFoundException
                or FormatException
                or IOException
                or UnauthorizedAccessException
                or UserErrorException;

    private static RunHistory Parse(string text)
    {
        using var json = JsonDocument.Parse(text);
        var root = json.RootElement;
        var history = new RunHistory();
        if (root.GetProperty("version").GetInt32() != Version)
        {
            return history;
        }

        history.ShardedPassBuild = Text(root.GetProperty("shardedPassBuild"));
        if (root.TryGetProperty("failure", out var failure))
        {
            history.Failure = new OpenFailure(
                Text(failure.GetProperty("build")),
                failure.GetProperty("workers").GetInt32(),
                failure.GetProperty("tests").GetInt32(),
                Texts(failure.GetProperty("suspects")),
                failure.GetProperty("advised").GetBoolean()
            );
        }

        var oneHost = root.GetProperty("oneHost");
        history.OneHostBuild = Text(oneHost.GetProperty("build"));
        history.OneHostRanAll = oneHost.GetProperty("ranAll").GetBoolean();
        history.OneHostPassed.UnionWith(Texts(oneHost.GetProperty("passed")));
        foreach (var test in oneHost.GetProperty("failed").EnumerateObject())
        {
            history.OneHostFailed[test.Name] = Text(test.Value);
        }

        return history;
    }

    private static string Text(JsonElement value) => value.GetString() ?? "";

    private static List<string> Texts(JsonElement array) => [.. array.EnumerateArray().Select(Text)];

    private static void Write(Stream file, RunHistory history)
    {
        using var json = new Utf8JsonWriter(file);
        json.WriteStartObject();
        json.WriteNumber("version", Version);
        json.WriteString("shardedPassBuild", history.ShardedPassBuild);
        if (history.Failure is { } failure)
        {
            json.WriteStartObject("failure");
            json.WriteString("build", failure.Build);
            json.WriteNumber("workers", failure.Workers);
            json.WriteNumber("tests", failure.TestCount);
            WriteTexts(json, "suspects", failure.Suspects);
            json.WriteBoolean("advised", failure.WasAdvised);
            json.WriteEndObject();
        }

        json.WriteStartObject("oneHost");
        json.WriteString("build", history.OneHostBuild);
        json.WriteBoolean("ranAll", history.OneHostRanAll);
        WriteTexts(json, "passed", history.OneHostPassed);
        json.WriteStartObject("failed");
        foreach (var (test, digest) in history.OneHostFailed)
        {
            json.WriteString(test, digest);
        }

        json.WriteEndObject();
        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static void WriteTexts(Utf8JsonWriter json, string name, IEnumerable<string> texts)
    {
        json.WriteStartArray(name);
        foreach (var text in texts)
        {
            json.WriteStringValue(text);
        }

        json.WriteEndArray();
    }
}
