using Mono.Cecil;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Runner.Impact.Weaving;

/// <summary>Hashes all of a module, before any probe is in it.</summary>
internal static class ModuleMapper
{
    private static readonly string[] VersionAttributes =
    [
        "AssemblyFileVersionAttribute",
        "AssemblyInformationalVersionAttribute",
    ];

    /// <summary>Only the F# compiler reads these resources, and every edit changes them.</summary>
    private static readonly string[] CompilerResources = ["FSharpSignature", "FSharpOptimization"];

    /// <param name="id">The module id that the woven copy is to have.</param>
    /// <returns>The map, and the methods that need a probe, in the map's order.</returns>
    public static (AssemblyMap Map, List<MethodDefinition> Probed) Map(
        ModuleDefinition module,
        string path,
        Guid id,
        bool hasTests,
        Func<string, string> hideCheckout
    )
    {
        var sources = SourceFiles.Of(path);
        var facts = new ModuleFacts(sources, hideCheckout) { HasTests = hasTests };
        var map = new AssemblyMap(module.Assembly.Name.Name, id)
        {
            Globals = [HashAttributes(module, facts), .. HashResources(module)],
            Version = HashVersion(module.Assembly),
            References = [.. module.AssemblyReferences.Select(reference => reference.Name)],
            Sources = sources,
        };
        var types = module.GetTypes().ToList();
        foreach (var type in types.Where(type => !GeneratedNames.IsGenerated(type)))
        {
            AddType(map, type, facts);
        }

        var isGenerated = types
            .SelectMany(type => type.Methods)
            .Where(method => method.HasBody)
            .ToLookup(method => GeneratedNames.IsGenerated(method) || GeneratedNames.IsGenerated(method.DeclaringType));
        var probed = isGenerated[false].ToList();
        map.Methods.AddRange(probed.Select(method => BodyHasher.Hash(method, facts)));

        // Reflection or another assembly may still call a generated method that no method here names.
        var orphans = isGenerated[true].Where(method => !facts.Folded.Contains(method)).ToList();
        map.Methods.AddRange(orphans.Select(method => BodyHasher.Hash(method, facts)));
        return (map, [.. probed, .. orphans]);
    }

    public static IEnumerable<CodePart> HashResources(ModuleDefinition module)
    {
        foreach (var resource in module.Resources.OfType<EmbeddedResource>())
        {
            if (!Array.Exists(CompilerResources, start => resource.Name.StartsWith(start, StringComparison.Ordinal)))
            {
                var key = $"the resource {resource.Name} of {module.Assembly.Name.Name}";
                yield return new CodePart(key, FileHash.Of(resource.GetResourceData()), Uses: []);
            }
        }
    }

    private static void AddType(AssemblyMap map, TypeDefinition type, ModuleFacts facts)
    {
        var hasTests = facts.HasTests;
        var isSuiteWide = hasTests && TestMarkers.IsSuiteWide(type);
        List<MethodDefinition> tests = hasTests && !isSuiteWide ? [.. type.Methods.Where(TestMarkers.IsPlainTest)] : [];
        var shape = ShapeHasher.Hash(type, tests, facts);
        map.Types.Add(shape);
        if (hasTests)
        {
            map.Types.Add(ShapeHasher.HashTests(type, tests, facts));
        }

        if (type.Name == "<Module>")
        {
            map.Globals.Add(shape with { Key = $"the module initialiser of {map.Name}" });
        }
        else if (isSuiteWide)
        {
            map.Globals.Add(shape with { Key = $"the suite-wide type {facts.NameOf(type)}" });
        }

        if (type.BaseType is { Name: "Migration", Scope: AssemblyNameReference })
        {
            map.Globals.Add(HashMigration(type, facts));
        }

        if (TestMarkers.IsIgnored(type))
        {
            map.Ignored.Add(shape.Key);
        }

        map.Ignored.AddRange(type.Methods.Where(TestMarkers.IsIgnored).Select(method => $"{shape.Key}.{method.Name}"));
    }

    /// <summary>A migration of EF Core or FluentMigrator often runs outside any host, as in a set-up.</summary>
    private static CodePart HashMigration(TypeDefinition type, ModuleFacts facts)
    {
        var bodies = type.Methods.Where(method => method.HasBody).Select(method => BodyHasher.Hash(method, facts).Hash);
        return new CodePart($"the migration {facts.NameOf(type)}", StableHash.Of(string.Join(' ', bodies)), Uses: []);
    }

    private static CodePart HashAttributes(ModuleDefinition module, ModuleFacts facts)
    {
        var text = new PartText(facts);
        text.Add(module.Assembly.Name.FullName);
        text.Add((long)module.Architecture);
        text.AddAttributes(module);
        foreach (var attribute in module.Assembly.CustomAttributes.Where(attribute => !IsVersion(attribute)))
        {
            text.AddAttribute(attribute);
        }

        foreach (var forwarded in module.ExportedTypes)
        {
            text.Add($"{forwarded.FullName} {forwarded.Scope?.Name}");
        }

        return text.ToPart($"an attribute of the assembly {module.Assembly.Name.Name}");
    }

    private static ulong HashVersion(AssemblyDefinition assembly)
    {
        var versions = assembly.CustomAttributes.Where(IsVersion).Select(one => $"{one.ConstructorArguments[0].Value}");
        return StableHash.Of(string.Join(' ', versions.Select(version => version.Split('+')[0])));
    }

    private static bool IsVersion(CustomAttribute attribute) =>
        VersionAttributes.Contains(attribute.AttributeType.Name);
}
