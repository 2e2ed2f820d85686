using System.Xml.Linq;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>The two restored copies of <c>tests/Samples</c>, outside the checkout.</summary>
internal static class SampleTree
{
    private static readonly Lazy<string> Bare = new(RestoreWithoutPackage);
    private static readonly Lazy<string> Installed = new(RestoreWithPackage);

    /// <summary>Restoring this copy also puts the other copy's third-party packages in the global folder.</summary>
    public static string WithoutPackage => Bare.Value;

    public static string WithPackage => Installed.Value;

    /// <summary>What NuGet has resolved for a sample in one of the copies.</summary>
    public static string AssetsFile(string project)
    {
        if (Sdk.IsNamed)
        {
            DotnetProcess.Succeed(project, "restore");
        }

        return Path.Combine(project, "obj", "project.assets.json");
    }

    public static string CopyBuilt(string project, string label)
    {
        var copy = $"{project}.{label}{Path.GetRandomFileName()}";
        Copy(new DirectoryInfo(project), copy);
        Copy(new DirectoryInfo(Path.Combine(project, "bin")), Path.Combine(copy, "bin"));
        Directory.CreateDirectory(Path.Combine(copy, "obj"));
        foreach (var file in Directory.GetFiles(Path.Combine(project, "obj")))
        {
            File.Copy(file, Path.Combine(copy, "obj", Path.GetFileName(file)));
        }

        return copy;
    }

    private static string RestoreWithoutPackage()
    {
        var root = CopySamples("without package");
        Restore(root);
        return root;
    }

    private static string RestoreWithPackage()
    {
        // The other copy is restored while the package is being packed.
        var globalPackages = Background.Start(GlobalPackagesFolder);
        var root = CopySamples("with package");
        InstallPrivately(Path.Combine(root, "obj", "packages"));
        WriteProperties(
            Path.Combine(root, "Feed.props"),
            new XElement("PackageFeed", Feed.Folder),
            new XElement("PackageVersionUnderTest", Repository.PackageVersion),
            new XElement("RestoreFallbackFolders", globalPackages.GetAwaiter().GetResult())
        );
        Restore(root);
        return root;
    }

    // NuGet prefers a fallback folder to any source, so a stale copy in the global folder would win
    // unless the private folder already held the fresh one.
    private static void InstallPrivately(string packages)
    {
        var folder = Scratch.Folder("install");
        File.WriteAllText(
            Path.Combine(folder, "Install.csproj"),
            $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <TargetFramework>{Sdk.Framework}</TargetFramework>
                <DisableImplicitFrameworkReferences>true</DisableImplicitFrameworkReferences>
                <NuGetAudit>false</NuGetAudit>
              </PropertyGroup>
              <ItemGroup>
                <PackageDownload Include="ParallelTestSdk" Version="[{Repository.PackageVersion}]" />
              </ItemGroup>
            </Project>
            """
        );
        DotnetProcess.Succeed(folder, "restore", "--source", Feed.Folder, "--packages", packages);
    }

    private static void Restore(string root)
    {
        if (!Sdk.IsNamed)
        {
            DotnetProcess.Succeed(root, "restore", "Samples.slnx");
        }
    }

    private static string GlobalPackagesFolder() =>
        DotnetProcess
            .Succeed(WithoutPackage, "nuget", "locals", "global-packages", "--list")
            .Output.Split("global-packages: ")[1]
            .Split('\n')[0]
            .Trim();

    private static string CopySamples(string name)
    {
        var root = Scratch.Folder(name);
        Copy(new DirectoryInfo(Path.Combine(Repository.Root, "tests", "Samples")), root);
        WriteProperties(Path.Combine(root, "Sdk.props"), new XElement("SampleFramework", Sdk.Framework));
        return root;
    }

    private static void WriteProperties(string path, params XElement[] properties) =>
        new XElement("Project", new XElement("PropertyGroup", properties)).Save(path);

    private static void Copy(DirectoryInfo source, string target)
    {
        Directory.CreateDirectory(target);
        foreach (var file in source.EnumerateFiles())
        {
            file.CopyTo(Path.Combine(target, file.Name));
        }

        foreach (var folder in source.EnumerateDirectories())
        {
            if (folder.Name is not ("bin" or "obj" or "TestResults"))
            {
                Copy(folder, Path.Combine(target, folder.Name));
            }
        }
    }
}
