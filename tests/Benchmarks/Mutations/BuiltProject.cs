using System.Text.Json;

namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>A test project that has been built, and the files of it that can be mutated.</summary>
/// <param name="OtherDataFiles">Files outside its folder and its output.</param>
internal sealed record BuiltProject(
    string ProjectFile,
    string Configuration,
    string TargetPath,
    string[] OtherDataFiles
)
{
    private static readonly string[] DataExtensions = [".csv", ".json", ".txt", ".xml", ".yaml", ".yml"];

    public string Folder => Path.GetDirectoryName(ProjectFile)!;

    public string OutputFolder => Path.GetDirectoryName(TargetPath)!;

    public string AssemblyName => Path.GetFileNameWithoutExtension(TargetPath);

    public static BuiltProject Find(string projectFile, string configuration, string[] otherDataFiles)
    {
        string[] command = ["msbuild", projectFile, $"-p:Configuration={configuration}", "-getProperty:TargetPath"];
        var process = Workbench.StartDotnet(Path.GetDirectoryName(projectFile)!, command);
        var targetPath = Workbench.WaitForSuccess(process).Trim();
        if (!File.Exists(targetPath))
        {
            throw new FileNotFoundException($"Build {projectFile} in {configuration}, for one target framework.");
        }

        return new BuiltProject(projectFile, configuration, targetPath, otherDataFiles);
    }

    /// <summary>The assemblies in the output folder that come from projects, and not from packages.</summary>
    public List<string> OwnAssemblies()
    {
        using var dependencies = JsonDocument.Parse(File.ReadAllText(Path.ChangeExtension(TargetPath, ".deps.json")));
        return
        [
            .. dependencies
                .RootElement.GetProperty("libraries")
                .EnumerateObject()
                .Where(library => library.Value.GetProperty("type").GetString() == "project")
                .Select(library => Path.Combine(OutputFolder, library.Name.Split('/')[0] + ".dll"))
                .Where(File.Exists),
        ];
    }

    public IEnumerable<string> CopiedDataFiles() => DataFilesBelow(OutputFolder).Where(path => !IsMadeByBuild(path));

    /// <summary>The data files in the project's folder, without those that are copied to the output.</summary>
    public IEnumerable<string> UncopiedDataFiles()
    {
        foreach (var path in DataFilesBelow(Folder))
        {
            var relativePath = Path.GetRelativePath(Folder, path);
            var isOutput = relativePath.Split(Path.DirectorySeparatorChar)[0] is "bin" or "obj" or "TestResults";
            if (!isOutput && !File.Exists(Path.Combine(OutputFolder, relativePath)))
            {
                yield return path;
            }
        }
    }

    private static IEnumerable<string> DataFilesBelow(string folder) =>
        Directory
            .EnumerateFiles(folder, "*", SearchOption.AllDirectories)
            .Where(path => DataExtensions.Contains(Path.GetExtension(path)))
            .Order(StringComparer.Ordinal);

    private static bool IsMadeByBuild(string path) =>
        path.EndsWith(".deps.json", StringComparison.Ordinal)
        || path.EndsWith(".runtimeconfig.json", StringComparison.Ordinal)
        || File.Exists(Path.ChangeExtension(path, ".dll"));
}
