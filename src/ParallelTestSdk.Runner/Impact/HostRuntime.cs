using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Runner.Impact;

/// <summary>The installed frameworks that the tests may run on, which need not be those of this process.</summary>
internal static class HostRuntime
{
    public const string BaseFramework = "Microsoft.NETCore.App";

    /// <returns>Folders such as <c>shared/Microsoft.NETCore.App/8.0.1</c>. None for a self-contained build.</returns>
    public static List<string> FoldersOf(string testAssembly)
    {
        var text = TextFile.Read(Path.ChangeExtension(testAssembly, ".runtimeconfig.json"));
        var options = JsonNode.Parse(text)?["runtimeOptions"];
        var rollForward = Environment.GetEnvironmentVariable("DOTNET_ROLL_FORWARD") ?? (string?)options?["rollForward"];
        var folders = new List<string>();
        foreach (var framework in options?["frameworks"]?.AsArray().ToArray() ?? [options?["framework"]])
        {
            if ((string?)framework?["name"] is { } name)
            {
                var wanted = VersionOf((string?)framework["version"] ?? "");
                folders.AddRange(
                    Roots().SelectMany(root => Candidates(Path.Combine(root, "shared", name), wanted, rollForward))
                );
            }
        }

        return folders;
    }

    /// <summary>
    /// The latest patch, which is the usual choice. Where the choice is another, all that it could be.
    /// </summary>
    private static List<string> Candidates(string framework, Version wanted, string? rollForward)
    {
        var installed = (Directory.Exists(framework) ? Directory.GetDirectories(framework) : [])
            .Where(folder => VersionOf(Path.GetFileName(folder)) >= wanted)
            .OrderBy(folder => VersionOf(Path.GetFileName(folder)))
            .ToList();
        var patches = installed.FindAll(folder =>
            VersionOf(Path.GetFileName(folder)) is var version
            && (version.Major, version.Minor) == (wanted.Major, wanted.Minor)
        );
        var takesLatestPatch = rollForward?.ToUpperInvariant() is null or "" or "MINOR" or "MAJOR" or "LATESTPATCH";
        return takesLatestPatch && patches.Count > 0 ? [patches[^1]] : installed;
    }

    /// <summary>A test application looks in DOTNET_ROOT, and <c>dotnet</c> beside itself.</summary>
    private static IEnumerable<string> Roots()
    {
        yield return Path.GetFullPath(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", ".."));
        if (Environment.GetEnvironmentVariable("DOTNET_ROOT") is { Length: > 0 } root)
        {
            yield return root;
        }
    }

    private static Version VersionOf(string text) =>
        Version.TryParse(text.Split('-')[0], out var version) ? version : new Version();
}
