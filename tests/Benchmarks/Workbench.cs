using System.Diagnostics;
using System.Text.RegularExpressions;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Benchmarks;

/// <summary>A temporary folder with the packed package, in which suites are built and run.</summary>
internal sealed partial class Workbench : IDisposable
{
    public static readonly TimeSpan CommandTimeout = TimeSpan.FromMinutes(10);

    private readonly string root = Directory.CreateTempSubdirectory("pts-bench-").FullName;
    private readonly Dictionary<string, string> foldersBySuite = [];

    /// <summary>Generates and builds a suite's project, unless a suite of that name is built already.</summary>
    /// <returns>The project's folder.</returns>
    public string Build(Suite suite) =>
        Build(suite.Name, SuiteSource.Project(suite), SuiteSource.Code(suite), suite.UnderMtp);

    /// <inheritdoc cref="Build(Suite)"/>
    public string Build(string name, string project, string code, bool underMtp)
    {
        var files = new Dictionary<string, string>
        {
            ["Bench.csproj"] = project,
            ["Tests.cs"] = code,
            ["global.json"] = underMtp ? """{ "test": { "runner": "Microsoft.Testing.Platform" } }""" : "{}",
        };
        return Build(name, files, projectFolder: "");
    }

    /// <inheritdoc cref="Build(Suite)"/>
    /// <param name="files">The text of each file, by its path in the suite's folder.</param>
    /// <param name="projectFolder">Where in the suite's folder the test project is.</param>
    public string Build(string name, Dictionary<string, string> files, string projectFolder)
    {
        if (foldersBySuite.Count == 0)
        {
            PreparePackage();
        }

        if (foldersBySuite.TryGetValue(name, out var builtFolder))
        {
            return builtFolder;
        }

        foreach (var (relativePath, text) in files)
        {
            var path = Path.Combine(root, name, relativePath);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.WriteAllText(path, text);
        }

        var folder = Path.Combine(root, name, projectFolder);
        foldersBySuite[name] = folder;
        WaitForSuccess(StartDotnet(folder, ["build"]));
        return folder;
    }

    public string CreateFolder(string name) => Directory.CreateDirectory(Path.Combine(root, name)).FullName;

    public static ChildProcess StartDotnet(string folder, IEnumerable<string> arguments, Stream? output = null) =>
        new(new ProcessStartInfo("dotnet", arguments) { WorkingDirectory = folder }, output);

    public static string[] TestCommand(params string[] arguments) => ["test", "--no-build", .. arguments];

    /// <summary>Runs the commands side by side, and checks that together they passed every test once.</summary>
    public static (double Seconds, string Output) Time(string folder, int expectedTests, params string[][] commands)
    {
        var clock = Stopwatch.StartNew();
        var processes = new List<ChildProcess>();
        foreach (var command in commands)
        {
            processes.Add(StartDotnet(folder, command));
        }

        var outputs = new List<string>();
        foreach (var process in processes)
        {
            outputs.Add(WaitForSuccess(process));
        }

        var output = string.Join('\n', outputs);
        var seconds = clock.Elapsed.TotalSeconds;
        var passedTests = PassedCount().Matches(output).Sum(match => int.Parse(match.Groups[1].Value));
        if (passedTests != expectedTests)
        {
            throw new InvalidOperationException($"{passedTests} of {expectedTests} tests passed:\n{output}");
        }

        return (seconds, output);
    }

    /// <summary>Waits for the process, and disposes it.</summary>
    /// <returns>The end of its output.</returns>
    public static string WaitForSuccess(ChildProcess process)
    {
        using (process)
        {
            if (!process.WaitForExit(CommandTimeout) || process.ExitCode != 0)
            {
                throw new InvalidOperationException($"A command failed:\n{process.LastOutput()}");
            }

            return process.LastOutput();
        }
    }

    public void Dispose()
    {
        if (Environment.GetEnvironmentVariable("PTS_KEEP") == "1")
        {
            Console.WriteLine($"The projects stay in {root}");
            return;
        }

        PrivateFolder.Remove(root);
    }

    /// <summary>Packs the package, and writes the files that make every suite restore that copy.</summary>
    private void PreparePackage()
    {
        var repository = FindRepository();

        // The package gets a private packages folder, so that no stale copy is measured.
        var (feed, version) = FindPacked(repository) ?? Pack(repository, Path.Combine(root, "feed"));

        var globalPackages = FindGlobalPackagesFolder();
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
              <RestoreFallbackFolders>{globalPackages}</RestoreFallbackFolders>
            </PropertyGroup></Project>
            """
        );
    }

    public static string FindRepository()
    {
        var folder = AppContext.BaseDirectory;
        while (!File.Exists(Path.Combine(folder, "ParallelTestSdk.sln")))
        {
            folder = Path.GetDirectoryName(folder)
                ?? throw new DirectoryNotFoundException("The benchmark runs inside its repository.");
        }

        return folder;
    }

    /// <summary>The newest package in the folder that <c>PTS_PACKAGES</c> names, as for the package tests.</summary>
    private static (string Feed, string Version)? FindPacked(string repository)
    {
        const string Prefix = "ParallelTestSdk.";
        if (Environment.GetEnvironmentVariable("PTS_PACKAGES") is not { Length: > 0 } folder)
        {
            return null;
        }

        var feed = Path.GetFullPath(folder, repository);
        var version = Directory
            .GetFiles(feed, $"{Prefix}*.nupkg")
            .OrderByDescending(File.GetLastWriteTimeUtc)
            .Select(path => Path.GetFileNameWithoutExtension(path)[Prefix.Length..])
            .First(rest => char.IsAsciiDigit(rest[0]));
        return (feed, version);
    }

    /// <summary>Packs under a unique version, which no cache can have.</summary>
    private static (string Feed, string Version) Pack(string repository, string feed)
    {
        var version = $"0.0.0-bench{DateTime.UtcNow.Ticks}";
        Console.WriteLine("Packing...");
        string[] command =
        [
            "pack",
            "nuget/ParallelTestSdk.Package.csproj",
            "-c",
            "Release",
            "-o",
            feed,
            $"-p:PackageVersion={version}",
            "-p:RunAnalyzers=false",
        ];
        WaitForSuccess(StartDotnet(repository, command));
        return (feed, version);
    }

    private string FindGlobalPackagesFolder()
    {
        // The command prints "global-packages: FOLDER".
        var output = WaitForSuccess(StartDotnet(root, ["nuget", "locals", "global-packages", "--list"]));
        return output.Split(':', count: 2)[1].Trim();
    }

    /// <summary>The number of passed tests in VSTest's summary, or in Microsoft.Testing.Platform's.</summary>
    [GeneratedRegex(@"(?:Passed|succeeded): +(\d+)")]
    private static partial Regex PassedCount();
}
