using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.WorkSettings;
using ParallelTestSdk.Runner.Impact.Weaving;

namespace ParallelTestSdk.Runner.Impact;

/// <summary>One build as ParallelImpact sees it: hashed, woven and mirrored into the copy.</summary>
internal sealed class WovenBuild
{
    private readonly RunConfig config;
    private readonly IgnoredFiles ignored;
    private readonly ProjectFiles projectFiles;
    private readonly OutputCopy copy;
    private readonly BuildOutput output;
    private readonly List<string> runtimeFolders;
    private readonly Dictionary<string, ulong> projectHashes;

    public WovenBuild(RunConfig config, RunOptions options, IgnoredFiles ignored, OutputCopy copy)
    {
        this.config = config;
        this.ignored = ignored;
        this.copy = copy;
        projectFiles = new ProjectFiles(config, options, ignored);
        output = new BuildOutput(config, ignored);
        runtimeFolders = HostRuntime.FoldersOf(config.TargetPath);
        List<string> referenceFolders = [Path.GetDirectoryName(config.TargetPath)!, .. runtimeFolders];

        var checkout = new NodeFolders(config, resultsFolder: null);
        var woven = new WovenAssemblies(
            copy.CacheFolder,
            new AssemblyWeaver(referenceFolders, ProbesPath(config), checkout.Replace),
            context: config.ProjectFolder
        );
        var maps = output.OwnAssemblies.AsParallel().AsOrdered().Select(name => Weave(woven, name)).ToList();
        if (
            maps.SelectMany(map => map.Methods).FirstOrDefault(method => method.Reach.HasFlag(Reach.Probes)) is
            { } seeing
        )
        {
            throw new NotSupportedException($"{seeing.Key} would take the probes for a dependency of the code");
        }

        Code = new CodeMap(maps, output.Documentation, new ScanningLibraries(referenceFolders).MayScan);
        projectHashes = projectFiles.Hash(maps);
        copy.Mirror(output.Folders, [.. output.Files.Values.Select(file => WovenOrAsItIs(woven, file))]);
    }

    public CodeMap Code { get; }

    public static string ProbesPath(RunConfig config) =>
        Path.Combine(Path.GetDirectoryName(config.ToolsFolder)!, "probes", "ParallelTestSdk.Probes.dll");

    /// <summary>
    /// Whether a later build has the same files, apart from the user's own assemblies and their symbols.
    /// </summary>
    public bool DiffersOnlyInCode(WovenBuild later)
    {
        IEnumerable<(string, ulong)> Others(BuildOutput build) =>
            build.Files.Values.Where(file => !IsWoven(file.Path)).Select(file => (file.Path, file.Hash));

        return Others(output).SequenceEqual(Others(later.output));
    }

    public SuiteInputs ReadInputs(SettingsDigest settings)
    {
        var inputs = new SuiteInputs(settings) { Hashes = new(projectHashes) };
        var runtimes = runtimeFolders.Select(folder => Path.GetRelativePath(Path.Combine(folder, "..", ".."), folder));
        inputs.Hashes["the runtime"] = StableHash.Of(string.Join(' ', runtimes.Distinct()));
        inputs.Hashes["the system"] = StableHash.Of($"{SystemName()} {TimeZoneInfo.Local.BaseUtcOffset}");
        inputs.Hashes["the test platform"] = config.UsesTestingPlatform ? 1UL : 0;
        output.AddTo(inputs);
        foreach (var global in Code.Assemblies.SelectMany(map => map.Globals))
        {
            inputs.Hashes[global.Key] = inputs.Hashes.GetValueOrDefault(global.Key) + global.Hash;
        }

        return inputs;
    }

    /// <summary>The tests read the projects' files where they are, and may have seen either content.</summary>
    /// <returns>What has changed among those files since they were hashed, in words, or null.</returns>
    public string? ChangeSince() => SuiteInputs.ChangeBetween(projectHashes, projectFiles.Hash(Code.Assemblies));

    /// <summary>Copies what has been written to the output folder since, as by a worker's set-up.</summary>
    /// <returns>The paths of those files.</returns>
    public List<string> CopyNewFiles()
    {
        var changed = ChangedInOutput();
        foreach (var (path, file) in changed)
        {
            output.Files[path] = OutputFile.Of(path, file);
            copy.Put(output.Files[path]);
        }

        return [.. changed.Select(found => found.Path).Where(IsData)];
    }

    /// <summary>
    /// What the run has written to the output folder itself, such as a report that the user asked for.
    /// </summary>
    public IEnumerable<string> WrittenToOutput() => ChangedInOutput().Select(found => found.Path).Where(IsData);

    /// <summary>
    /// The distribution on Linux. Elsewhere the description has a build number, which changes too often.
    /// </summary>
    private static string SystemName() =>
        OperatingSystem.IsLinux()
            ? RuntimeInformation.OSDescription.Split('.')[0]
            : $"{Environment.OSVersion.Version.Major}";

    /// <summary>
    /// A program or a library that changes during a run may come from a build, and must stay an input.
    /// </summary>
    private static bool IsData(string path) => Path.GetExtension(path) is not (".dll" or ".exe" or ".so" or ".dylib");

    private List<(string Path, FileInfo File)> ChangedInOutput()
    {
        var changed = new List<(string, FileInfo)>();
        var folder = Path.GetDirectoryName(config.TargetPath)!;
        foreach (var (path, entry) in FileTree.List(folder, enters: inner => !ignored.HoldsResults(inner)))
        {
            var known = output.Files.GetValueOrDefault(path)?.Source;
            if (entry is FileInfo file && file.LastWriteTimeUtc != known?.LastWriteTimeUtc && !IsWoven(path))
            {
                changed.Add((path, file));
            }
        }

        return changed;
    }

    private AssemblyMap Weave(WovenAssemblies woven, string name)
    {
        try
        {
            return woven.Get(output.Files[name].Source.FullName, hasTests: name == output.OwnAssemblies[0]);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // Cecil throws all kinds of exceptions at what it cannot read or write.
            throw new IOException($"{name} could not be woven: {error.Message}", error);
        }
    }

    private bool IsWoven(string path) =>
        output.OwnAssemblies.Exists(name => path == name || path == Path.ChangeExtension(name, ".pdb"));

    private OutputFile WovenOrAsItIs(WovenAssemblies woven, OutputFile file) =>
        IsWoven(file.Path) && new FileInfo(woven.PathOf(file.Path)) is { Exists: true } replacement
            ? OutputFile.Of(file.Path, replacement)
            : file;
}
