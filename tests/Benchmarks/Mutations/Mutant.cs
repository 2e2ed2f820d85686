using Mono.Cecil;
using Mono.Cecil.Cil;

namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>
/// A project's own assemblies in memory, to be changed as a new build would change them. That takes a small part of
/// the time of compiling.
/// </summary>
internal sealed class Mutant : IDisposable
{
    private readonly DefaultAssemblyResolver resolver = new();
    private readonly HashSet<ModuleDefinition> changedModules = [];
    private readonly Dictionary<string, byte[]> changedData = [];

    public Mutant(BuiltProject project)
    {
        Project = project;
        resolver.AddSearchDirectory(project.OutputFolder);
        Modules = project.OwnAssemblies().ConvertAll(Read);
    }

    public BuiltProject Project { get; }

    public List<ModuleDefinition> Modules { get; }

    /// <summary>The compiler's own types too, which hold lambdas, state machines and the data of arrays.</summary>
    public IEnumerable<TypeDefinition> AllTypes => Modules.SelectMany(module => module.GetTypes());

    /// <summary>The types that stand in the source code.</summary>
    public IEnumerable<TypeDefinition> WrittenTypes =>
        AllTypes.Where(type => !type.FullName.Contains('<', StringComparison.Ordinal));

    public IEnumerable<MethodDefinition> MethodsWithBodies =>
        AllTypes.SelectMany(type => type.Methods).Where(method => method.HasBody);

    /// <summary>A mutation that changes one assembly.</summary>
    public Mutation Edit(ModuleDefinition module, string variety, string place, Action apply) =>
        new(variety, place, () =>
        {
            apply();
            MarkChanged(module);
        });

    public void MarkChanged(ModuleDefinition module) => changedModules.Add(module);

    public void SetData(string path, byte[] bytes) => changedData[path] = bytes;

    /// <returns>The new content of each changed file, by its path. No file of the project is written.</returns>
    public Dictionary<string, byte[]> ChangedFiles()
    {
        var files = new Dictionary<string, byte[]>(changedData);
        var scratch = Directory.CreateTempSubdirectory("pts-mutant-");
        foreach (var module in changedModules)
        {
            SourceList.Keep(module);

            // A compiler gives other code another module id.
            var parameters = new WriterParameters { WriteSymbols = module.HasSymbols, DeterministicMvid = true };
            module.Write(Path.Combine(scratch.FullName, Path.GetFileName(module.FileName)), parameters);
        }

        foreach (var file in scratch.GetFiles())
        {
            files[Path.Combine(Project.OutputFolder, file.Name)] = File.ReadAllBytes(file.FullName);
        }

        scratch.Delete(recursive: true);
        return files;
    }

    public void Dispose()
    {
        Modules.ForEach(module => module.Dispose());
        resolver.Dispose();
    }

    private ModuleDefinition Read(string path) =>
        ModuleDefinition.ReadModule(
            path,
            new ReaderParameters
            {
                AssemblyResolver = resolver,
                SymbolReaderProvider = new DefaultSymbolReaderProvider(throwIfNoSymbol: false),
            }
        );
}
