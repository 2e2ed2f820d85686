using System.Text.Json.Nodes;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Runner.Impact;

/// <summary>
/// The files outside the output folder that tests may read: the projects' own, and the declared inputs.
/// </summary>
/// <param name="resultsFolder">The run's, or null.</param>
internal sealed class ProjectFiles(RunConfig config, RunOptions options, string? resultsFolder)
{
    private static readonly string[] BuildFolders = ["bin", "obj", "node_modules", ".git"];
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
        ".git",
    ];

    /// <summary>The ends of the names of our own files, and of those that editors leave.</summary>
    private static readonly string[] IgnoredEnds = [ReceiptStore.Extension, ".DS_Store", ".swp", "~"];

    private readonly HashSet<string> ignored = [.. options.Impact!.Ignored.Select(Path.TrimEndingDirectorySeparator)];

    /// <summary>Whether a folder is one of results, which change with every run.</summary>
    public bool HoldsResults(string folder)
    {
        string?[] ours = [resultsFolder, options.Impact!.Store, config.Reader.Text(RunConfig.TimesFolderProperty)];
        return Path.GetFileName(folder) == "TestResults" || Array.Exists(ours, path => IsSame(path, folder));
    }

    /// <param name="assemblies">The files that they were compiled from count as code, and not here.</param>
    public Dictionary<string, ulong> Hash(IReadOnlyList<AssemblyMap> assemblies)
    {
        var hashes = new Dictionary<string, ulong>();
        var sources = assemblies.SelectMany(map => map.Sources).Select(path => path.Replace('\\', '/'));
        var sourcesByName = sources.ToLookup(path => Path.GetFileName(path));
        var knowsAllSources = assemblies.All(map => map.Sources.Count > 0);
        bool IsCode(string path) =>
            sourcesByName[Path.GetFileName(path)]
                .Any(source => $"/{source}".EndsWith($"/{path}", StringComparison.Ordinal))
            || (!knowsAllSources && CodeExtensions.Contains(Path.GetExtension(path)));

        var projects = ProjectFolders();
        foreach (var project in projects.Where(Directory.Exists))
        {
            var entries = FileTree.List(project, folder =>
                MayHoldData(folder) && !projects.Contains(folder) && !IsToolFolder(folder, project)
            );
            foreach (var (path, entry) in entries)
            {
                var fullPath = Path.Combine(project, path);
                var isBuildFile = !path.Contains('/') && BuildExtensions.Contains(Path.GetExtension(path));
                if (entry is FileInfo file && !IsCode(path) && !isBuildFile && !IsIgnored(fullPath))
                {
                    hashes[NameOf(fullPath)] = FileTree.Hash(file);
                }
            }
        }

        foreach (var declared in options.Impact!.Files)
        {
            AddDeclared(hashes, declared);
        }

        return hashes;
    }

    private static bool IsSame(string? path, string other) =>
        path is { Length: > 0 } && Path.GetRelativePath(path, other) == ".";

    /// <summary>Such as <c>.vs</c> and <c>.idea</c>.</summary>
    private static bool IsToolFolder(string folder, string project) =>
        Path.GetFileName(folder).StartsWith('.') && Path.GetDirectoryName(folder) == project;

    private void AddDeclared(Dictionary<string, ulong> hashes, string declared)
    {
        if (File.Exists(declared))
        {
            hashes[NameOf(declared)] = FileTree.Hash(new FileInfo(TextFile.Resolve(declared)));
            return;
        }

        foreach (var (path, entry) in Directory.Exists(declared) ? FileTree.List(declared, MayHoldData) : [])
        {
            if (entry is FileInfo file && !IsIgnored(Path.Combine(declared, path)))
            {
                hashes[NameOf(Path.Combine(declared, path))] = FileTree.Hash(file);
            }
        }
    }

    private string NameOf(string path) =>
        $"the file {Path.GetRelativePath(config.ProjectFolder, path).Replace('\\', '/')}";

    private bool MayHoldData(string folder)
    {
        var name = Path.GetFileName(folder);
        var holdsBuild =
            FileTree.IsAtOrBelow(config.TargetPath, folder) || FileTree.IsAtOrBelow(config.StateFolder, folder);
        return !BuildFolders.Contains(name) && !holdsBuild && !HoldsResults(folder) && !IsIgnored(folder);
    }

    private bool IsIgnored(string path)
    {
        string?[] ours =
        [
            config.RuntimeLogPath,
            options.Reports.Html,
            options.Shard?.PlanPath,
            options.Include,
            options.Exclude,
            options.Faults.Quarantine is { Kind: QuarantineStoreKind.File } list ? list.Location : null,
        ];
        return ignored.Contains(Path.GetFullPath(path))
            || Array.Exists(IgnoredEnds, end => path.EndsWith(end, StringComparison.Ordinal))
            || Array.Exists(ours, own => IsSame(own, path) || IsSame($"{own}.lock", path));
    }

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
