using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.Core.Reports;

internal sealed record ScenarioTitle(string Feature, string Title);

/// <summary>
/// Reads the titles of the test methods that Reqnroll generates. It puts them in different attributes for each test
/// framework.
/// </summary>
internal static class Scenarios
{
    public static bool MayBeIn(string assemblyPath) =>
        File.Exists(Path.Combine(Path.GetDirectoryName(assemblyPath) ?? "", "Reqnroll.dll"));

    /// <returns>By <see cref="TestEntry.Method"/>.</returns>
    public static Dictionary<string, ScenarioTitle> Read(string assemblyPath)
    {
        var scenarios = new Dictionary<string, ScenarioTitle>();
        using var assembly = new AssemblyMetadata(assemblyPath);
        foreach (var name in assembly.Types)
        {
            var type = assembly.InheritanceChain(name)[0];
            if (Argument(type.Attributes, "GeneratedCode") != "Reqnroll")
            {
                continue;
            }

            foreach (var (method, attributes) in type.Methods)
            {
                var feature = Property(attributes, "FeatureTitle")
                    ?? Argument(type.Attributes, "Description")
                    ?? name[(name.LastIndexOf('.') + 1)..];
                var title = Property(attributes, "Description")
                    ?? Argument(attributes, "Description")
                    ?? Argument(attributes, "DisplayName")
                    ?? method;
                scenarios[$"{name}.{method}"] = new ScenarioTitle(feature, title);
            }
        }

        return scenarios;
    }

    /// <summary>The first argument of the attribute with this name.</summary>
    private static string? Argument(List<AttributeUse> attributes, string name) =>
        attributes.Find(attribute => attribute.Name == name)?.Argument(0) as string;

    /// <summary>The value of xUnit's trait or MSTest's test property with this name.</summary>
    private static string? Property(List<AttributeUse> attributes, string name)
    {
        var properties = attributes.Where(attribute => attribute.Name is "Trait" or "TestProperty");
        var property = properties.FirstOrDefault(attribute => name.Equals(attribute.Argument(0)));
        return property?.Argument(1) as string;
    }
}
