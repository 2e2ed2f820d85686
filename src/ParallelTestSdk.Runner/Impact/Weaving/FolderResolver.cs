using Mono.Cecil;

namespace ParallelTestSdk.Runner.Impact.Weaving;

/// <summary>Finds the assemblies that a host would. Cecil's own resolver prefers those of this process.</summary>
internal sealed class FolderResolver(IReadOnlyList<string> folders) : IAssemblyResolver
{
    private readonly Dictionary<string, AssemblyDefinition> opened = [];

    public AssemblyDefinition Resolve(AssemblyNameReference name)
    {
        if (!opened.TryGetValue(name.Name, out var assembly))
        {
            var path = folders.Select(folder => Path.Combine(folder, $"{name.Name}.dll")).FirstOrDefault(File.Exists);
            var parameters = new ReaderParameters { AssemblyResolver = this };
            assembly = AssemblyDefinition.ReadAssembly(path ?? throw new AssemblyResolutionException(name), parameters);
            opened[name.Name] = assembly;
        }

        return assembly;
    }

    public AssemblyDefinition Resolve(AssemblyNameReference name, ReaderParameters parameters) => Resolve(name);

    public void Dispose()
    {
        foreach (var assembly in opened.Values)
        {
            assembly.Dispose();
        }
    }
}
