using Mono.Cecil;
using Mono.Cecil.Cil;
using ParallelTestSdk.Core.Impact;

namespace ParallelTestSdk.Runner.Impact.Weaving;

/// <summary>Hashes an assembly, and writes a copy of it with probes.</summary>
/// <param name="ReferenceFolders">Where the assemblies are that the user's refer to.</param>
/// <param name="HideCheckout">Replaces the checkout's path in a text.</param>
internal sealed record AssemblyWeaver(
    IReadOnlyList<string> ReferenceFolders,
    string ProbesPath,
    Func<string, string> HideCheckout
)
{
    /// <summary>A satellite assembly has the version of its owner, and nothing else but resources.</summary>
    public static ulong HashSatellite(string path)
    {
        using var module = ModuleDefinition.ReadModule(path);
        return ModuleMapper.HashResources(module).Aggregate(0UL, (sum, resource) => (sum * 31) + resource.Hash);
    }

    /// <param name="target">The copy's path. Its symbols go beside it.</param>
    /// <param name="id">The copy's module id, by which a host tells it from the original.</param>
    public AssemblyMap Weave(string source, string target, Guid id, bool hasTests)
    {
        using var resolver = new FolderResolver(ReferenceFolders);
        var reading = new ReaderParameters
        {
            AssemblyResolver = resolver,
            InMemory = true,
            SymbolReaderProvider = new DefaultSymbolReaderProvider(throwIfNoSymbol: false),
            ThrowIfSymbolsAreNotMatching = false,
        };
        using var module = ModuleDefinition.ReadModule(source, reading);
        var (map, probed) = ModuleMapper.Map(module, source, id, hasTests, HideCheckout);
        module.Mvid = id;
        new ProbeWeaver(module).Weave(probed, ProbesPath);
        module.Write(target, new WriterParameters { WriteSymbols = module.HasSymbols });
        return map;
    }
}
