using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Text.Json;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>Names a build by its packages' versions and by the ids that the compiler gave its own assemblies.</summary>
internal static class BuildParts
{
    /// <summary>A change to the code under test leaves the test assembly as it was, so the projects that it refers to count too.</summary>
    public static IEnumerable<string> Of(string assemblyPath)
    {
        var parts = new SortedSet<string>(StringComparer.Ordinal) { ModuleId(assemblyPath) };
        var manifest = Path.ChangeExtension(assemblyPath, ".deps.json");
        if (!File.Exists(manifest))
        {
            return parts;
        }

        using var stream = File.OpenRead(manifest);
        using var json = JsonDocument.Parse(stream);
        var packages = Members(json.RootElement, "libraries")
            .Where(library => library.Value.TryGetProperty("type", out var type) && type.ValueEquals("package"))
            .Select(library => library.Name)
            .ToHashSet();
        var files =
            from target in Members(json.RootElement, "targets")
            from library in target.Value.EnumerateObject()
            where !packages.Contains(library.Name)
            from file in Members(library.Value, "runtime")
            select Path.Combine(Path.GetDirectoryName(assemblyPath)!, Path.GetFileName(file.Name));
        parts.UnionWith(packages.Concat(files.Where(File.Exists).Select(ModuleId)));
        return parts;
    }

    private static List<JsonProperty> Members(JsonElement parent, string name) =>
        parent.TryGetProperty(name, out var members) ? [.. members.EnumerateObject()] : [];

    /// <summary>Not a hash of the file, which coverlet rewrites for the time of a run.</summary>
    private static string ModuleId(string path)
    {
        using var file = new PEReader(File.OpenRead(path));
        var reader = file.GetMetadataReader();
        return reader.GetGuid(reader.GetModuleDefinition().Mvid).ToString();
    }
}
