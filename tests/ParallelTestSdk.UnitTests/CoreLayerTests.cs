using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace ParallelTestSdk.UnitTests;

/// <summary>
/// Keeps the core's folders in their order. It reads the sources, since the compiler leaves no trace of a reference to
/// a constant or an enum's value.
/// </summary>
public class CoreLayerTests
{
    /// <summary>A folder may use those of earlier rows, and none of its own row.</summary>
    private static readonly string[][] Layers =
    [
        ["Logging"],
        ["Text"],
        ["Files"],
        ["Metadata"],
        ["Discovery"],
        ["Options"],
        ["WorkSettings"],
        ["Timing"],
        ["Planning"],
        ["Dispatch"],
        ["SavedRuns"],
        ["Reports", "RedRuns"],
        [
            "HostReports",
            "Html",
            "Impact",
            "Mtp",
            "Progress",
            "Quarantine",
            "Replay",
            "Sharding",
            "SharedQueue",
            "SingleHost",
            "Watching",
        ],
        ["Inputs"],
    ];

    private static readonly List<SourceFile> Sources = ReadSources();

    [Fact]
    public void Each_folder_has_a_layer() =>
        Assert.Equal(
            Layers.SelectMany(folders => folders).Order(),
            Sources.Select(file => file.Folder).Distinct().Order()
        );

    [Fact]
    public void A_folder_uses_only_those_of_earlier_layers()
    {
        var wrongWay =
            from file in Sources
            from used in FoldersUsedBy(file)
            where used != file.Folder && LayerOf(used) >= LayerOf(file.Folder)
            select $"{file.Folder}/{file.Name} uses {used}";

        Assert.Empty(wrongWay);
    }

    [Theory]
    [InlineData(@"\b(GetEnvironmentVariables?|ExpandEnvironmentVariables|SetEnvironmentVariable)\b")]
    [InlineData(@"\b(Process\.|ProcessStartInfo\b)")]
    [InlineData(@"\bSystem\.(Net\.Sockets|Net\.Http|IO\.Pipes)\b|\bHttpClient\b")]
    public void The_core_knows_no_variable_process_or_socket(string forbidden)
    {
        // That file's strings name the types that it looks for in the user's code.
        static string CodeOf(SourceFile file) =>
            file.Name == "KnownLibraries.cs" ? Regex.Replace(file.Code, "\"[^\"]*\"", "") : file.Code;

        var offenders = Sources.Where(file => Regex.IsMatch(CodeOf(file), forbidden));

        Assert.Empty(offenders.Select(file => $"{file.Folder}/{file.Name}"));
    }

    private static int LayerOf(string folder) => Array.FindIndex(Layers, folders => folders.Contains(folder));

    /// <summary>
    /// Those that the file imports, and those by which it qualifies a type, as in <c>Planning.Plan</c>.
    /// </summary>
    private static IEnumerable<string> FoldersUsedBy(SourceFile file)
    {
        var imported = Regex.Matches(file.Code, @"\bCore\.(\w+)").Select(match => match.Groups[1].Value);
        var qualifying =
            from other in Sources
            from type in other.Types
            where file.Code.Contains($"{other.Folder}.{type}", StringComparison.Ordinal)
            select other.Folder;
        return imported.Union(qualifying);
    }

    private static List<SourceFile> ReadSources([CallerFilePath] string thisFile = "")
    {
        var core = Path.Combine(Path.GetDirectoryName(thisFile)!, "..", "..", "src", "ParallelTestSdk.Core");
        var sources = new List<SourceFile>();
        foreach (var path in Directory.GetFiles(core, "*.cs", SearchOption.AllDirectories))
        {
            var folder = Path.GetRelativePath(core, path).Split(Path.DirectorySeparatorChar)[0];
            if (folder is not ("bin" or "obj"))
            {
                var withoutComments = Regex.Replace(File.ReadAllText(path), @"(?m)^\s*//.*", "");
                sources.Add(new(folder, Path.GetFileName(path), withoutComments));
            }
        }

        return sources;
    }

    private sealed record SourceFile(string Folder, string Name, string Code)
    {
        public List<string> Types { get; } =
        [.. Regex.Matches(Code, @"(?m)^internal .*?\b([A-Z]\w*)").Select(match => match.Groups[1].Value)];
    }
}
