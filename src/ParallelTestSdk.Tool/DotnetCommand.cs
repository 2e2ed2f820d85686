using ParallelTestSdk.Core.SavedRuns;

namespace ParallelTestSdk.Tool;

/// <summary>How to spell a <c>dotnet test</c> that the tool starts.</summary>
internal static class DotnetCommand
{
    public static string Program =>
        Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") is { Length: > 0 } host ? host : "dotnet";

    /// <summary>MSBuild splits a value at commas and semicolons, and expands what follows $, @ and %.</summary>
    public static string Property(string name, string value) =>
        $"-p:{name}={string.Concat(value.Select(letter => "%;,\"$@'".Contains(letter) ? $"%{(int)letter:X2}" : $"{letter}"))}";

    /// <summary>The arguments that name a project, a solution or their folder. Microsoft.Testing.Platform wants an option before the path.</summary>
    public static string[] Naming(string path)
    {
        var folder = new DirectoryInfo(".");
        while (folder is not null && !File.Exists(Path.Combine(folder.FullName, "global.json")))
        {
            folder = folder.Parent;
        }

        var isSolution = Directory.Exists(path)
            ? Directory.GetFiles(path, "*.sln*").Length > 0
            : Path.GetExtension(path).StartsWith(".sln", StringComparison.OrdinalIgnoreCase);
        path = path[0] is '-' or '@' ? Path.Combine(".", path) : path;
        return
            folder is not null
            && File.ReadAllText(Path.Combine(folder.FullName, "global.json"))
                .Contains($"\"{RunIdentity.TestingPlatform}\"", StringComparison.OrdinalIgnoreCase)
            ? [isSolution ? "--solution" : "--project", path]
            : [path];
    }
}
