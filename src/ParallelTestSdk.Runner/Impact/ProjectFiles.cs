using System.Text.Json.Nodes;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Runner.Impact;

/// <summary>The files outside the output folder that tests may read: the projects' own, and the declared inputs.</summary>
/// <param name="resultsFolder">The run's, or null.</param>
internal sealed class ProjectFiles(RunConfig config, RunOptions options, string? resultsFolder)
{
    private static readonly string[] BuildFolders = ["bin", "obj", "node_modules", "TestResults"];
    private static readonly string[] CodeExtensions = [".cs", ".fs", ".fsi", ".vb"];

    /// <summary>What these files say shows in the build or the settings. The others are ours, or an editor's.</summary>
    private static readonly string[] IgnoredEnds =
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
        ReceiptStore.Extension,
        ".DS_Store",
        ".git",
        ".swp",
        "~",
    ];

    /// <summary>Whether a folder is one of results, which change with every run.</summary>
    public bool HoldsResults(string folder)
    {
        string?[] ours = [resultsFolder, options.Impact!.Store, config.Reader.Text(RunConfig.TimesFolderProperty)];
        return Path.GetFileName(folder) == "TestResults" || Array.Exists(ours, path => IsSame(path, folder));
    }

    /// <param name="assemblies">The files that they were compiled from count as code, and not here.</param>
    public void AddTo(SuiteInputs inputs, IReadOnlyList<AssemblyMap> assemblies)
    {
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
            var entries = FileTree.List(project, folder => MayHoldData(folder) && !projects.Contains(folder));
            foreach (var (path, entry) in entries)
            {
                var fullPath = Path.Combine(project, path);
                if (entry is FileInfo file && !IsCode(path) && !IsIgnored(fullPath))
                {
                    inputs.Hashes[NameOf(fullPath)] = FileTree.Hash(file);
                }
            }
        }

        foreach (var declared in options.Impact!.Files)
        {
            AddDeclared(inputs, declared);
        }
    }

    private static bool IsSame(string? path, string other) =>
        path is { Length: > 0 } && Path.GetRelativePath(path, other) == ".";

    private void AddDeclared(SuiteInputs inputs, string declared)
    {
        if (File.Exists(declared))
        {
            inputs.Hashes[NameOf(declared)] = FileTree.Hash(new FileInfo(TextFile.Resolve(declared)));
            return;
        }

        foreach (var (path, entry) in Directory.Exists(declared) ? FileTree.List(declared, MayHoldData) : [])
        {
            if (entry is FileInfo file)
            {
                inputs.Hashes[NameOf(Path.Combine(declared, path))] = FileTree.Hash(file);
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
        return !name.StartsWith('.') && !BuildFolders.Contains(name) && !holdsBuild && !HoldsResults(folder);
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
        return Array.Exists(IgnoredEnds, end => path.EndsWith(end, StringComparison.Ordinal))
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
