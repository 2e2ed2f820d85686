using System.Text.Json;

namespace ParallelTestSdk.Core.Metadata;

/// <summary>Finds the setting with which a suite turns its framework's parallelism off.</summary>
internal static class SerialSwitch
{
    private static readonly (string Path, string Value)[] RunSettings =
    [
        ("RunConfiguration/DisableParallelization", "true"),
        ("xUnit/ParallelizeTestCollections", "false"),
        ("xUnit/MaxParallelThreads", "1"),
        ("NUnit/NumberOfTestWorkers", "0"),
        ("NUnit/NumberOfTestWorkers", "1"),
    ];

    /// <param name="setting">Looks up a run setting by its path.</param>
    /// <returns>Null if it has none. NUnit and MSTest are serial by default, which says nothing of a suite.</returns>
    public static string? Find(string assemblyPath, Func<string, string?> setting) =>
        FindAttribute(assemblyPath) ?? FindInXunitFile(assemblyPath) ?? FindRunSetting(setting);

    private static string? FindAttribute(string assemblyPath)
    {
        using var assembly = new AssemblyMetadata(assemblyPath);
        return assembly.Attributes.Find(TurnsParallelismOff) is { } attribute ? $"[assembly: {attribute.Name}]" : null;
    }

    private static bool TurnsParallelismOff(AttributeUse attribute) =>
        attribute.Name is "DoNotParallelize" or "NonParallelizable" or "NotInParallel"
        || (attribute.Name == "LevelOfParallelism" && attribute.Argument(0) is 0 or 1)
        || SuiteFactsReader.TurnsOffXunitThreads(attribute);

    private static string? FindInXunitFile(string assemblyPath)
    {
        var file = XunitConfig.ReadRunnerFile(assemblyPath);
        var isOff =
            file.GetValueOrDefault("parallelizeTestCollections").ValueKind == JsonValueKind.False
            || file.GetValueOrDefault("maxParallelThreads").ToString() == "1";
        return isOff ? "xunit.runner.json" : null;
    }

    private static string? FindRunSetting(Func<string, string?> setting)
    {
        foreach (var (path, value) in RunSettings)
        {
            if (value.Equals(setting(path), StringComparison.OrdinalIgnoreCase))
            {
                return $"{path.Replace('/', '.')}={value}";
            }
        }

        return null;
    }
}
