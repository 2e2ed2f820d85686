using System.Text.Json.Nodes;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.Impact.Weaving;

namespace ParallelTestSdk.Runner.Impact;

/// <param name="Path">From the output folder, with slashes.</param>
internal sealed record OutputFile(string Path, FileInfo Source, ulong Hash)
{
    public static OutputFile Of(string path, FileInfo source) => new(path, source, FileTree.Hash(source));
}

/// <summary>The files of the output folder, and what each means for the receipts.</summary>
internal sealed class BuildOutput
{
    /// <summary>
    /// The ends of the names of files that hold the checkout's path or the commit's version. What they are made from
    /// counts in other ways.
    /// </summary>
    private static readonly string[] Derived =
    [
        ".deps.json",
        ".runtimeconfig.dev.json",
        ".runtimeconfig.json",
        ".staticwebassets.endpoints.json",
        ".staticwebassets.runtime.json",
        "MvcTestingAppManifest.json",
    ];

    private readonly RunConfig config;
    private readonly IgnoredFiles ignored;
    private readonly List<string> packages = [];

    public BuildOutput(RunConfig config, IgnoredFiles ignored)
    {
        this.config = config;
        this.ignored = ignored;
        var entries = FileTree.List(Path.GetDirectoryName(config.TargetPath)!, enters: folder =>
            !ignored.HoldsResults(folder)
        );
        Folders = [.. entries.Where(found => found.Entry is DirectoryInfo).Select(found => found.Path)];
        foreach (var (path, entry) in entries)
        {
            if (entry is FileInfo file)
            {
                Files[path] = OutputFile.Of(path, file);
            }
        }

        ReadManifest();
    }

    public List<string> Folders { get; }

    public Dictionary<string, OutputFile> Files { get; } = [];

    /// <summary>The file names of the assemblies of the user's projects, the test assembly first.</summary>
    public List<string> OwnAssemblies { get; } = [];

    /// <summary>A hash of the XML documentation of those assemblies.</summary>
    public ulong Documentation => OwnAssemblies.Aggregate(0UL, (sum, name) => (sum * 31) + DocumentationOf(name));

    /// <summary>Adds all but the user's own assemblies, which count by their methods and types.</summary>
    public void AddTo(SuiteInputs inputs)
    {
        inputs.Hashes["the list of packages"] = StableHash.Of(string.Join(' ', packages.Order(StringComparer.Ordinal)));
        var declared = ReadDeclared();
        var ownNames = OwnAssemblies.Select(name => Path.GetFileNameWithoutExtension(name)).ToHashSet();
        var others = Files.Values.Where(file => !IsOwnCode(file.Path, ownNames) && !IsDerived(file.Path));
        foreach (var file in others.Where(file => !ignored.IsInsideNamedByUser(file.Source.FullName)))
        {
            var isSatellite = ownNames.Any(name =>
                file.Path.EndsWith($"/{name}.resources.dll", StringComparison.Ordinal)
            );
            var hash = isSatellite ? AssemblyWeaver.HashSatellite(file.Source.FullName) : file.Hash;
            if (declared?.Contains(file.Path) == false)
            {
                inputs.Undeclared[file.Path] = hash;
            }
            else
            {
                inputs.Hashes[SuiteInputs.OutputFile(file.Path)] = hash;
            }
        }
    }

    /// <summary>An assembly, its symbols, its documentation or its launcher.</summary>
    private static bool IsOwnCode(string path, HashSet<string> ownNames) =>
        ownNames.Contains(path)
        || (Path.GetExtension(path) is ".dll" or ".pdb" or ".xml" or ".exe" && ownNames.Contains(path[..^4]));

    private static bool IsDerived(string path) =>
        Array.Exists(Derived, end => path.EndsWith(end, StringComparison.Ordinal))
        || path.Contains("SourceRootsMapping", StringComparison.Ordinal);

    private ulong DocumentationOf(string assembly) =>
        Files.GetValueOrDefault(Path.ChangeExtension(assembly, ".xml"))?.Hash ?? 0;

    private void ReadManifest()
    {
        var testAssembly = Path.GetFileName(config.TargetPath);
        OwnAssemblies.Add(testAssembly);
        var path = Path.ChangeExtension(config.TargetPath, ".deps.json");
        var manifest = File.Exists(path) ? JsonNode.Parse(TextFile.Read(path)) : null;
        foreach (var (_, target) in manifest?["targets"]?.AsObject() ?? [])
        {
            foreach (var (library, content) in target!.AsObject())
            {
                var type = (string?)manifest!["libraries"]?[library]?["type"];
                if (type == "package")
                {
                    packages.Add(library);
                }
                else if (type == "project")
                {
                    var names = (content?["runtime"]?.AsObject() ?? []).Select(file => Path.GetFileName(file.Key));
                    OwnAssemblies.AddRange([.. names.Where(Files.ContainsKey).Except(OwnAssemblies)]);
                }
            }
        }
    }

    /// <returns>The paths of the files that MSBuild says it wrote, or null if its list is not here.</returns>
    private HashSet<string>? ReadDeclared()
    {
        var list = Path.Combine(config.ProjectFolder, config.BuiltFilesList.Replace('\\', '/'));
        var lines = File.Exists(list) ? Array.ConvertAll(File.ReadAllLines(list), line => line.Replace('\\', '/')) : [];

        // The list has full paths, perhaps of the checkouts in which earlier builds ran.
        var marker = $"/{config.AssemblyName}.runtimeconfig.json";
        var roots = lines
            .Where(line => line.EndsWith(marker, StringComparison.Ordinal))
            .Select(line => line[..^(marker.Length - 1)])
            .ToList();
        if (roots.Count == 0)
        {
            return null;
        }

        return
        [
            .. from root in roots
            from line in lines
            where line.StartsWith(root, StringComparison.Ordinal)
            select line[root.Length..],
        ];
    }
}
