using System.Globalization;
using System.Text.Json;

namespace ParallelTestSdk.Core.Metadata;

/// <summary>How many classes a suite's framework is set to run at once in one host.</summary>
/// <param name="setting">Looks up a run setting by its path, and under MTP an option as <c>--name</c>.</param>
internal sealed class FrameworkThreads(string assemblyPath, bool underMtp, Func<string, string?> setting, int cpus)
{
    /// <summary>The bits of NUnit's <c>ParallelScope</c> for <c>Children</c> and <c>Fixtures</c>.</summary>
    private const int NUnitDescendants = 256 | 512;

    /// <returns>The framework's name if it runs a class on each CPU, or null.</returns>
    public string? FrameworkOnAllCpus()
    {
        if (SerialSwitch.Find(assemblyPath, setting) is not null)
        {
            return null;
        }

        using var assembly = new AssemblyMetadata(assemblyPath);
        var (framework, threads) = Read(assembly);
        return threads > 1 && threads >= cpus ? framework : null;
    }

    /// <summary>One file of run settings may serve several frameworks, so the assembly says which it uses.</summary>
    private (string Framework, int Threads) Read(AssemblyMetadata assembly)
    {
        var references = assembly.References;
        var attributes = assembly.Attributes;
        AttributeUse? Find(string name) => attributes.Find(attribute => attribute.Name == name);
        if (references.Contains("nunit.framework"))
        {
            var isParallel = Find("Parallelizable")?.Argument(0) is int scope && (scope & NUnitDescendants) != 0;
            var workers = setting("NUnit/NumberOfTestWorkers") ?? Find("LevelOfParallelism")?.Argument(0);
            return ("NUnit", isParallel ? CountOrAll(workers) : 1);
        }

        if (references.Exists(name => name.EndsWith(".TestFramework", StringComparison.Ordinal)))
        {
            return ("MSTest", MSTestThreads(Find("Parallelize")));
        }

        if (references.Contains("TUnit.Core"))
        {
            var hasLimiter = attributes.Exists(use => use.Name.StartsWith("ParallelLimiter", StringComparison.Ordinal));
            return ("TUnit", hasLimiter ? 1 : CountOrAll(setting("--maximum-parallel-tests")));
        }

        var limit = Find("CollectionBehavior")?.Named("MaxParallelThreads");
        limit ??= Find("Parallelization")?.Named("MaxThreads");
        return ("xUnit", XunitThreads.Read(assemblyPath, SuiteFacts.None, setting, underMtp, CountOrAll(limit)));
    }

    private int MSTestThreads(AttributeUse? parallelize)
    {
        if (underMtp && TestConfigHasParallelism())
        {
            return 1;
        }

        var workers = setting("MSTest/Parallelize/Workers");
        return parallelize is null && workers is null ? 1 : CountOrAll(workers ?? parallelize?.Named("Workers"));
    }

    /// <summary>That section overrides the attribute, and is not read here.</summary>
    private bool TestConfigHasParallelism()
    {
        var section = XunitConfig
            .ReadWholeTestConfig(assemblyPath, setting("--config-file"))
            .GetValueOrDefault("mstest");
        return section.ValueKind == JsonValueKind.Object && section.TryGetProperty("parallelism", out _);
    }

    /// <summary>In every framework, no number or one below 1 means at least a thread for each CPU.</summary>
    private int CountOrAll(object? value) =>
        int.TryParse($"{value}", CultureInfo.InvariantCulture, out var count) && count > 0 ? count : cpus;
}
