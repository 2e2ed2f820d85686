using System.ComponentModel;
using System.Diagnostics;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Tool;

/// <summary>Spells and starts the <c>dotnet</c> commands that the tool runs.</summary>
internal static class DotnetCommand
{
    public static string Program =>
        Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") is { Length: > 0 } host ? host : "dotnet";

    /// <summary>The <c>-p:</c> argument that sets an MSBuild property to exactly this value.</summary>
    public static string Property(string name, string value) => $"-p:{name}={MSBuildText.ForCommandLine(value)}";

    /// <summary>The arguments of <c>dotnet test</c> that name a project, a solution or their folder.</summary>
    public static string[] PathArguments(string path)
    {
        var isSolution = IsSolution(path);

        // Otherwise the path would be taken for an option or a response file.
        if (path[0] is '-' or '@')
        {
            path = Path.Combine(".", path);
        }

        if (!UsesTestingPlatform())
        {
            return [path];
        }

        // Microsoft.Testing.Platform wants an option before the path.
        return [isSolution ? "--solution" : "--project", path];
    }

    /// <param name="variables">Added to the environment that the process inherits.</param>
    /// <param name="output">Where standard output goes. Null keeps only its start and end.</param>
    public static ChildProcess Start(
        IEnumerable<string> arguments,
        Dictionary<string, string>? variables = null,
        Stream? output = null
    )
    {
        var start = new ProcessStartInfo(Program, arguments);
        foreach (var (name, value) in variables ?? [])
        {
            start.Environment[name] = value;
        }

        try
        {
            return new ChildProcess(start, output);
        }
        catch (Win32Exception error)
        {
            throw new IOException($"{Program} cannot be started: {error.Message}");
        }
    }

    /// <summary>The nearest global.json decides which platform <c>dotnet test</c> uses.</summary>
    public static bool UsesTestingPlatform()
    {
        for (var folder = new DirectoryInfo("."); folder is not null; folder = folder.Parent)
        {
            var globalJson = Path.Combine(folder.FullName, "global.json");
            if (File.Exists(globalJson))
            {
                var text = File.ReadAllText(globalJson);
                return text.Contains($"\"{RunIdentity.TestingPlatform}\"", StringComparison.OrdinalIgnoreCase);
            }
        }

        return false;
    }

    private static bool IsSolution(string path) =>
        Directory.Exists(path)
            ? Directory.GetFiles(path, "*.sln*").Length > 0
            : Path.GetExtension(path).StartsWith(".sln", StringComparison.OrdinalIgnoreCase);
}
