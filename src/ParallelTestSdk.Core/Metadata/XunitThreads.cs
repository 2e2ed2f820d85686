using System.Globalization;
using System.Text.Json;
using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Core.Metadata;

/// <summary>How many classes xUnit is set to run at once in one host.</summary>
internal static class XunitThreads
{
    /// <param name="setting">Looks up a run setting by its path, such as <c>xUnit/MaxParallelThreads</c>.</param>
    public static int Read(string assemblyPath, SuiteFacts facts, Func<string, string?> setting)
    {
        var folder = Path.GetDirectoryName(assemblyPath)!;
        if (
            !File.Exists(Path.Combine(folder, "xunit.core.dll"))
            && !File.Exists(Path.Combine(folder, "xunit.v3.core.dll"))
        )
        {
            return 1;
        }

        var file = ReadConfig([
            Path.ChangeExtension(assemblyPath, ".xunit.runner.json"),
            Path.Combine(folder, "xunit.runner.json"),
        ]);
        string? Value(string name) => setting($"xUnit/{name}") ?? file.GetValueOrDefault(name);
        static bool? Flag(string? text) => bool.TryParse(text, out var flag) ? flag : null;
        return Flag(setting("RunConfiguration/DisableParallelization")) == true
            || !(Flag(Value("ParallelizeTestCollections")) ?? !facts.RunsSerially)
                ? 1
            : int.TryParse(Value("MaxParallelThreads"), CultureInfo.InvariantCulture, out var threads) && threads > 0
                ? threads
            : Environment.ProcessorCount;
    }

    private static Dictionary<string, string> ReadConfig(string[] candidates)
    {
        var values = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        try
        {
            if (Array.Find(candidates, File.Exists) is { } path)
            {
                using var json = JsonDocument.Parse(
                    TextFile.Read(path),
                    new() { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true }
                );
                json.RootElement.EnumerateObject()
                    .ToList()
                    .ForEach(property => values[property.Name] = property.Value.ToString());
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or IOException)
        {
            // xUnit goes on without the file too.
        }

        return values;
    }
}
