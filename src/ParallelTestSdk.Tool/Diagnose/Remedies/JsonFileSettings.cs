using System.Text.Json;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose.Remedies;

/// <summary>Reads files such as appsettings.json, whose values a variable replaces in .NET's configuration.</summary>
internal static class JsonFileSettings
{
    private static readonly JsonDocumentOptions Lenient = new()
    {
        CommentHandling = JsonCommentHandling.Skip,
        AllowTrailingCommas = true,
    };

    public static IEnumerable<Setting> In(string folder)
    {
        var anyCase = new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive };
        return Directory.GetFiles(folder, "*settings*.json", anyCase).Order(StringComparer.Ordinal).SelectMany(Read);
    }

    private static List<Setting> Read(string path)
    {
        try
        {
            using var json = JsonDocument.Parse(TextFile.Read(path), Lenient);
            return [.. Flatten(json.RootElement, keys: [])];
        }
        catch (Exception error)
            when (error is JsonException or IOException or UnauthorizedAccessException or UserErrorException)
        {
            // Then the suite does not read it either.
            return [];
        }
    }

    private static IEnumerable<Setting> Flatten(JsonElement value, string[] keys) =>
        value.ValueKind switch
        {
            JsonValueKind.Object => value
                .EnumerateObject()
                .SelectMany(member => Flatten(member.Value, [.. keys, member.Name])),
            JsonValueKind.String or JsonValueKind.Number when keys.Length > 0 =>
            [
                new Setting(Setting.NameOfKey(string.Join(':', keys))) { Value = value.ToString() },
            ],
            _ => [],
        };
}
