using System.Globalization;
using System.Text.Json;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Core.Metadata;

/// <summary>How many classes xUnit is set to run at once in one host.</summary>
internal static class XunitThreads
{
    /// <param name="setting">Looks up a run setting by its path, such as <c>xUnit/MaxParallelThreads</c>.</param>
    public static int Read(string assemblyPath, SuiteFacts facts, Func<string, string?> setting)
    {
        var folder = Path.GetDirectoryName(assemblyPath)!;
        var usesXunit =
            File.Exists(Path.Combine(folder, "xunit.core.dll"))
            || File.Exists(Path.Combine(folder, "xunit.v3.core.dll"));
        if (!usesXunit)
        {
            return 1;
        }

        var file = ReadConfig([
            Path.ChangeExtension(assemblyPath, ".xunit.runner.json"),
            Path.Combine(folder, "xunit.runner.json"),
        ]);
        string? Value(string name) => setting($"xUnit/{name}") ?? file.GetValueOrDefault(name);
        if (ParseFlag(setting("RunConfiguration/DisableParallelization")) == true)
        {
            return 1;
        }

        var runsInParallel = ParseFlag(Value("ParallelizeTestCollections")) ?? !facts.RunsSerially;
        if (!runsInParallel)
        {
            return 1;
        }

        if (int.TryParse(Value("MaxParallelThreads"), CultureInfo.InvariantCulture, out var threads) && threads > 0)
        {
            return threads;
        }

        return Environment.ProcessorCount;
    }

    private static bool? ParseFlag(string? text) => bool.TryParse(text, out var flag) ? flag : null;

    /// <summary>Reads the first of the files that exists.</summary>
    private static Dictionary<string, string> ReadConfig(string[] candidates)
    {
        var values = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        try
        {
            if (Array.Find(candidates, File.Exists) is { } path)
            {
                using var json = JsonDocument.Parse(
                    TextFile.Read(path),
                    new JsonDocumentOptions { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true }
                );
                foreach (var property in json.RootElement.EnumerateObject())
                {
                    values[property.Name] = property.Value.ToString();
                }
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or IOException)
        {
            // xUnit also ignores a file that it cannot read.
            DiagnosticLog.Swallowed(error);
        }

        return values;
    }
}
