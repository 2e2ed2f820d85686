using System.Text.Json.Nodes;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Runner.Impact;

/// <summary>
/// Hashes the files outside the output folder that tests may depend on: the projects' own, the hooks' and the declared.
/// </summary>
internal sealed class ProjectFiles(RunConfig config, RunOptions options, IgnoredFiles ignored)
{
    private static readonly string[] CodeExtensions = [".cs", ".fs", ".fsi", ".vb"];

    /// <summary>
    /// Beside a project file, these show in the build or the settings. Further down they may be test data.
    /// </summary>
    private static readonly string[] BuildExtensions =
    [
        ".csproj",
        ".fsproj",
        ".vbproj",
        ".sln",
        ".slnx",
        ".props",
        ".targets",
        ".user",
        ".runsettings",
        ".binlog",
        ".trx",
    ];

    /// <param name="assemblies">The files that they were compiled from count as code, and not here.</param>
    public Dictionary<string, ulong> Hash(IReadOnlyList<AssemblyMap> assemblies)
    {
        var sources = assemblies.SelectMany(map => map.Sources).Select(path => path.Replace('\\', '/'));
        var sourcesByName = sources.ToLookup(path => Path.GetFileName(path));
        bool IsCompiled(string path) =>
            sourcesByName[Path.GetFileName(path)]
                .Any(source => $"/{source}".EndsWith($"/{path}", StringComparison.Ordinal));

        var hashes = new Dictionary<string, ulong>();
        var projects = ProjectFolders();
        foreach (var project in projects.Where(Directory.Exists))
        {
            var files = FilesBelow(project, except: projects);
            var hasSymbols = files.Exists(found => IsCompiled(found.Path));
            Func<string, bool> isCode = hasSymbols ? IsCompiled : LooksLikeCode;
            foreach (var (path, file) in files.Where(found => !isCode(found.Path) && !IsBuildFile(found.Path)))
            {
                hashes[NameOf(Path.Combine(project, path))] = FileTree.Hash(file);
            }
        }

        var others = options.Impact!.Files.Concat(HookInputs.Of(options.Isolation, config.ProjectFolder));
        foreach (var path in others.Where(path => !ignored.IsNamedByUser(Path.TrimEndingDirectorySeparator(path))))
        {
            AddWhole(hashes, path);
        }

        return hashes;
    }

    private static bool IsBuildFile(string path) =>
        !path.Contains('/') && BuildExtensions.Contains(Path.GetExtension(path));

    /// <summary>The snapshot of a source generator's test has a source file's extension.</summary>
    private static bool LooksLikeCode(string path) =>
        CodeExtensions.Contains(Path.GetExtension(path))
        && !path.Contains(".verified.", StringComparison.Ordinal)
        && !path.Contains(".approved.", StringComparison.Ordinal);

    private List<(string Path, FileInfo File)> FilesBelow(string folder, List<string> except)
    {
        var files = new List<(string, FileInfo)>();
        foreach (
            var (path, entry) in FileTree.List(folder, inner => !except.Contains(inner) && !ignored.HasFolder(inner))
        )
        {
            if (entry is FileInfo file && !ignored.Has(Path.Combine(folder, path)))
            {
                files.Add((path, file));
            }
        }

        return files;
    }

    private void AddWhole(Dictionary<string, ulong> hashes, string fileOrFolder)
    {
        if (File.Exists(fileOrFolder))
        {
            hashes[NameOf(fileOrFolder)] = FileTree.Hash(new FileInfo(TextFile.Resolve(fileOrFolder)));
        }
        else if (Directory.Exists(fileOrFolder))
        {
            foreach (var (path, file) in FilesBelow(fileOrFolder, except: []))
            {
                hashes[NameOf(Path.Combine(fileOrFolder, path))] = FileTree.Hash(file);
            }
        }
    }

    private string NameOf(string path) =>
        $"the file {Path.GetRelativePath(config.ProjectFolder, path).Replace('\\', '/')}";

    /// <summary>That of the test project, and those of all that it references.</summary>
    private List<string> ProjectFolders()
    {
        var folders = new List<string> { config.ProjectFolder };
        using var assets = File.OpenRead(config.AssetsFile);
        foreach (var (_, library) in JsonNode.Parse(assets)?["libraries"]?.AsObject() ?? [])
        {
            if ((string?)library?["msbuildProject"] is { } project)
            {
                folders.Add(Path.GetDirectoryName(Path.GetFullPath(project, config.ProjectFolder))!);
            }
        }

        return [.. folders.Distinct()];
    }
}
