using System.Diagnostics;
using System.Text.RegularExpressions;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Benchmarks;

/// <summary>A temporary folder with the packed package, in which suites are built and run.</summary>
internal sealed partial class Workbench : IDisposable
{
    public static readonly TimeSpan Limit = TimeSpan.FromMinutes(10);

    private readonly string root = Directory.CreateTempSubdirectory("pts-bench-").FullName;
    private readonly Dictionary<string, string> built = [];

    /// <returns>The project's folder.</returns>
    public string Build(Suite suite)
    {
        if (built.Count == 0)
        {
            Pack();
        }

        if (!built.TryGetValue(suite.Name, out var folder))
        {
            folder = built[suite.Name] = Directory.CreateDirectory(Path.Combine(root, suite.Name)).FullName;
            File.WriteAllText(Path.Combine(folder, "Bench.csproj"), SuiteSource.Project(suite));
            File.WriteAllText(Path.Combine(folder, "Tests.cs"), SuiteSource.Code(suite));
            File.WriteAllText(
                Path.Combine(folder, "global.json"),
                suite.UnderMtp ? """{ "test": { "runner": "Microsoft.Testing.Platform" } }""" : "{}"
            );
            Succeed(Start(folder, ["build"]));
        }

        return folder;
    }

    public static ChildProcess Start(string folder, IEnumerable<string> arguments, Stream? output = null) =>
        new(new("dotnet", arguments) { WorkingDirectory = folder }, output);

    public static string[] Test(params string[] arguments) => ["test", "--no-build", .. arguments];

    /// <summary>Runs the commands side by side, and checks that together they passed every test once.</summary>
    public static (double Seconds, string Output) Time(string folder, int tests, params string[][] commands)
    {
        var clock = Stopwatch.StartNew();
        var output = string.Join('\n', commands.Select(command => Start(folder, command)).ToList().Select(Succeed));
        var (seconds, passed) = (
            clock.Elapsed.TotalSeconds,
            Passed().Matches(output).Sum(match => int.Parse(match.Groups[1].Value))
        );
        return passed == tests
            ? (seconds, output)
            : throw new InvalidOperationException($"{passed} of {tests} tests passed:\n{output}");
    }

    public static string Succeed(ChildProcess process)
    {
        using (process)
        {
            return process.WaitForExit(Limit) && process.ExitCode == 0
                ? process.LastOutput()
                : throw new InvalidOperationException($"A command failed:\n{process.LastOutput()}");
        }
    }

    public void Dispose() => PrivateFolder.Remove(root);

    private void Pack()
    {
        var repository = AppContext.BaseDirectory;
        while (!File.Exists(Path.Combine(repository, "ParallelTestSdk.sln")))
        {
            repository = Path.GetDirectoryName(repository)
                ?? throw new DirectoryNotFoundException("The benchmark runs inside its repository.");
        }

        // A version of its own, in a packages folder of its own, so that no stale copy is measured.
        var (feed, version) = (Path.Combine(root, "feed"), $"0.0.0-bench{DateTime.UtcNow.Ticks}");
        Console.WriteLine("Packing...");
        Succeed(
            Start(
                repository,
                [
                    "pack",
                    "nuget/ParallelTestSdk.Package.csproj",
                    "-c",
                    "Release",
                    "-o",
                    feed,
                    $"-p:PackageVersion={version}",
                    "-p:RunAnalyzers=false",
                ]
            )
        );
        var global = Succeed(Start(root, ["nuget", "locals", "global-packages", "--list"])).Split(':', 2)[1].Trim();
        File.Copy(
            Path.Combine(repository, "tests", "Samples", "Directory.Packages.props"),
            Path.Combine(root, "Directory.Packages.props")
        );
        File.WriteAllText(
            Path.Combine(root, "Directory.Build.props"),
            $"""
            <Project><PropertyGroup>
              <PackageVersionUnderTest>{version}</PackageVersionUnderTest>
              <RestoreAdditionalProjectSources>{feed}</RestoreAdditionalProjectSources>
              <RestorePackagesPath>{Path.Combine(root, "packages")}</RestorePackagesPath>
              <RestoreFallbackFolders>{global}</RestoreFallbackFolders>
            </PropertyGroup></Project>
            """
        );
    }

    [GeneratedRegex(@"(?:Passed|succeeded): +(\d+)")]
    private static partial Regex Passed();
}
