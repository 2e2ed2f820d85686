using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.Core.Reports;

internal sealed record ScenarioTitle(string Feature, string Title);

/// <summary>The titles behind the test methods that Reqnroll generates. Each framework gets them in other attributes.</summary>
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
            var type = assembly.Chain(name)[0];
            foreach (
                var (method, attributes) in Argument(type.Attributes, "GeneratedCode") == "Reqnroll" ? type.Methods : []
            )
            {
                scenarios[$"{name}.{method}"] = new(
                    Property(attributes, "FeatureTitle")
                        ?? Argument(type.Attributes, "Description")
                        ?? name[(name.LastIndexOf('.') + 1)..],
                    Property(attributes, "Description")
                        ?? Argument(attributes, "Description")
                        ?? Argument(attributes, "DisplayName")
                        ?? method
                );
            }
        }

        return scenarios;
    }

    private static string? Argument(List<AttributeUse> attributes, string name) =>
        attributes.Find(attribute => attribute.Name == name)?.Argument(0) as string;

    private static string? Property(List<AttributeUse> attributes, string name) =>
        attributes
            .Find(attribute => attribute.Name is "Trait" or "TestProperty" && name.Equals(attribute.Argument(0)))
            ?.Argument(1) as string;
}
