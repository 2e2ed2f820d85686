using System.Xml.Linq;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>The <c>parallel-tests</c> tool, installed from its package once for all tests.</summary>
internal static class PackedTool
{
    private const string Package = "ParallelTestSdk.Tool";

    private static readonly Lazy<string> Installed = new(Install);

    /// <summary>What to pass to <c>dotnet</c> before the tool's arguments.</summary>
    public static string Assembly => Installed.Value;

    /// <summary>Runs the tool in a folder that exists, such as that of an earlier run.</summary>
    public static Run RunIn(string folder, params string[] arguments) =>
        RunIn(folder, new Dictionary<string, string>(), arguments);

    public static Run RunIn(string folder, IReadOnlyDictionary<string, string> variables, params string[] arguments)
    {
        using var process = new DotnetProcess(folder, [Assembly, .. arguments], variables);
        var result = process.Wait();
        return new Run(
            folder,
            result,
            variables.TryGetValue("PROBE_RECORDS", out var records) ? ProbeRecord.Read(records) : []
        );
    }

    /// <summary>Runs the tool in a new, empty folder.</summary>
    public static Run Run(params string[] arguments) => RunIn(Scratch.NewRunFolder("tool"), arguments);

    private static string Install()
    {
        var feed = Feed.Folder;
        var folder = Scratch.Folder("tool");
        if (!File.Exists(Path.Combine(feed, $"{Package}.{Repository.PackageVersion}.nupkg")))
        {
            feed = Scratch.Folder("tool feed");
            DotnetProcess.Succeed(Repository.Root, "pack", $"src/{Package}", "-c", "Release", "-o", feed);
        }

        // Older SDKs have no --source here.
        var onlyFeed = new XElement(
            "packageSources",
            new XElement("clear"),
            new XElement("add", new XAttribute("key", "feed"), new XAttribute("value", feed))
        );
        new XElement("configuration", onlyFeed).Save(Path.Combine(folder, "nuget.config"));
        DotnetProcess.Succeed(
            folder,
            "tool",
            "install",
            Package,
            "--version",
            Repository.PackageVersion,
            "--tool-path",
            folder
        );
        return Directory
            .GetFiles(Path.Combine(folder, ".store"), $"{Package}.dll", SearchOption.AllDirectories)
            .Single();
    }
}
