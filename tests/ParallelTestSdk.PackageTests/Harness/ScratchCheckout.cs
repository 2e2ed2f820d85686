using System.Diagnostics;
using System.Text.Json.Nodes;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>
/// A folder with this repository's build files and one empty project, in which single targets are run.
/// </summary>
internal sealed class ScratchCheckout
{
    private const string ProjectFile = "Empty.csproj";

    private const string Project = """
        <Project Sdk="Microsoft.NET.Sdk">
          <PropertyGroup>
            <TargetFramework>net$(BundledNETCoreAppTargetFrameworkVersion)</TargetFramework>
            <NuGetAudit>false</NuGetAudit>
          </PropertyGroup>
          <Import Project="nuget/PackageReadme.targets" />
        </Project>
        """;

    private static readonly string[] BuildFiles =
    [
        "Directory.Build.props",
        "Directory.Build.targets",
        "Directory.Packages.props",
        "nuget/PackageReadme.targets",
        "nuget/WritePackageReadme.cs",
    ];

    private static readonly Lazy<string> RestoreOutput = new(Restore);

    private readonly string git = OutsideProgram.Require("git");

    private ScratchCheckout(string folder)
    {
        Folder = folder;
        WriteProject(folder);
        foreach (var file in Directory.GetFiles(RestoreOutput.Value, "*.nuget.g.*"))
        {
            CopyFile(file, Path.Combine(folder, "obj", Path.GetFileName(file)));
        }

        // The user's own settings could sign commits or rewrite a remote's URL.
        Variables["GIT_CONFIG_GLOBAL"] = Path.Combine(folder, "no-gitconfig");
        Variables["GIT_CONFIG_NOSYSTEM"] = "1";
        Variables["GitRepositoryConfigurationScope"] = "local";
    }

    public string Folder { get; }

    /// <summary>The environment variables of git and MSBuild.</summary>
    public Dictionary<string, string> Variables { get; } = [];

    /// <summary>A git repository with one commit, and no tag or remote.</summary>
    public static ScratchCheckout Create()
    {
        var checkout = new ScratchCheckout(Scratch.NewRunFolder("checkout"));
        checkout.Git("init");
        checkout.Commit();
        return checkout;
    }

    /// <summary>The same files without a .git, in a folder inside this repository.</summary>
    public ScratchCheckout UnpackArchiveInside() => new(Path.Combine(Folder, "archive"));

    public void Commit()
    {
        Git("-c", "user.name=Test", "-c", "user.email=test@example.com", "commit", "--allow-empty", "-m", "Test");

        // Git makes its objects read-only, and on Windows that would keep the scratch folder from being deleted.
        var objects = new DirectoryInfo(Path.Combine(Folder, ".git", "objects"));
        foreach (var file in objects.EnumerateFiles("*", SearchOption.AllDirectories))
        {
            file.IsReadOnly = false;
        }
    }

    public string Git(params string[] arguments)
    {
        var start = new ProcessStartInfo(git, arguments) { WorkingDirectory = Folder };
        using var process = new DotnetProcess(start, Variables);
        var result = process.Wait();
        Assert.True(result.ExitCode == 0, result.ToString());
        return result.Output.Trim();
    }

    public CommandResult MSBuild(params string[] arguments)
    {
        using var process = new DotnetProcess(Folder, ["msbuild", ProjectFile, .. arguments], Variables);
        return process.Wait();
    }

    /// <summary>Runs a target, and returns two or more properties as they are after it.</summary>
    public Dictionary<string, string> PropertiesAfter(string target, string[] names, params string[] arguments)
    {
        var result = MSBuild([
            $"-t:{target}",
            $"-getProperty:{string.Join(',', names)}",
            "-getResultOutputFile:result.json",
            .. arguments,
        ]);
        Assert.True(result.ExitCode == 0, result.ToString());

        var properties = JsonNode.Parse(File.ReadAllText(Path.Combine(Folder, "result.json")))!["Properties"]!;
        return names.ToDictionary(name => name, name => (string)properties[name]!);
    }

    // The imports that a restore generates do not depend on the project's folder, so one restore serves every test.
    private static string Restore()
    {
        var folder = Scratch.Folder("restored checkout");
        WriteProject(folder);
        DotnetProcess.Succeed(folder, "restore", ProjectFile);
        return Path.Combine(folder, "obj");
    }

    private static void WriteProject(string folder)
    {
        foreach (var file in BuildFiles)
        {
            CopyFile(Path.Combine(Repository.Root, file), Path.Combine(folder, file));
        }

        File.WriteAllText(Path.Combine(folder, ProjectFile), Project);
    }

    private static void CopyFile(string source, string target)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(target)!);
        File.Copy(source, target);
    }
}
