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
        using var hashed = Read(source, resolver);
        var (map, probed) = ModuleMapper.Map(hashed, source, id, hasTests, HideCheckout);

        // Cecil encodes an attribute anew once its arguments have been read, which changes a lone surrogate.
        using var module = Read(source, resolver);
        module.Mvid = id;
        var methods = probed.ConvertAll(method => (MethodDefinition)module.LookupToken(method.MetadataToken));
        new ProbeWeaver(module).Weave(methods, ProbesPath);
        module.Write(target, new WriterParameters { SymbolWriterProvider = SymbolWriterFor(module) });
        return map;
    }

    /// <summary>
    /// The symbols of DebugType=full on Windows become portable, since Cecil needs COM to write those.
    /// </summary>
    private static ISymbolWriterProvider? SymbolWriterFor(ModuleDefinition module) =>
        module.SymbolReader switch
        {
            null => null,
            EmbeddedPortablePdbReader => new EmbeddedPortablePdbWriterProvider(),
            _ => new PortablePdbWriterProvider(),
        };

    private static ModuleDefinition Read(string path, IAssemblyResolver resolver)
    {
        var reading = new ReaderParameters
        {
            AssemblyResolver = resolver,
            InMemory = true,
            SymbolReaderProvider = new DefaultSymbolReaderProvider(throwIfNoSymbol: false),
            ThrowIfSymbolsAreNotMatching = false,
        };
        return ModuleDefinition.ReadModule(path, reading);
    }
}
