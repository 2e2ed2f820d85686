using System.IO.Compression;

namespace ParallelTestSdk.PackageTests;

public class PackingTests
{
    private const string OneFramework = "<TargetFramework>$(Framework)</TargetFramework>";
    private const string UsesNothing = "public class Plain { }";
    private const string UsesLibrary =
        "public class User { public int Number => ParallelTestSdk.ParallelWorker.Number; }";

    private static string Reference => $"""Include="ParallelTestSdk" Version="{Repository.PackageVersion}" """;

    private readonly string root = Scratch.NewRunFolder("packing");

    /// <summary>One command does all, since MSBuild is slow to start.</summary>
    [Fact]
    public void A_reference_for_all_projects_stays_only_with_those_that_use_the_test_library()
    {
        WriteSharedProperties();
        AddProject("Plain", UsesNothing, "<TargetFrameworks>$(Framework);netstandard2.0</TargetFrameworks>");
        AddProject("Helper", UsesLibrary, OneFramework);
        AddProject(
            "Explicit",
            UsesNothing,
            OneFramework,
            $"""<PackageReference Remove="ParallelTestSdk" /><PackageReference {Reference}/>"""
        );
        AddProject(
            "Global",
            UsesLibrary,
            $"{OneFramework}<IsTestProject>true</IsTestProject><IsPackable>true</IsPackable>"
        );
        Write(
            "Global/Directory.Packages.props",
            $"""
            <Project>
              <PropertyGroup><ManagePackageVersionsCentrally>true</ManagePackageVersionsCentrally></PropertyGroup>
              <ItemGroup><GlobalPackageReference {Reference}/></ItemGroup>
            </Project>
            """
        );
        string[] projects = ["Plain", "Helper", "Explicit", "Global"];
        var listed = projects.Select(name => $"""<Project Path="{name}/{name}.csproj" />""");
        Write("All.slnx", $"<Solution>{string.Concat(listed)}</Solution>");

        DotnetProcess.Succeed(root, "pack", "All.slnx", "-m:1", "-o", "packed");

        Assert.Equal(
            ["Helper", "Explicit"],
            projects.Where(name => Read(name, $"{name}.nuspec").Contains("ParallelTestSdk", StringComparison.Ordinal))
        );
    }

    private void WriteSharedProperties() =>
        Write(
            "Directory.Build.props",
            $"""
            <Project>
              <Import Project="{Path.Combine(SampleTree.WithPackage, "Feed.props")}" />
              <PropertyGroup>
                <Framework>{Sdk.Framework}</Framework>
                <RestoreAdditionalProjectSources>$(PackageFeed)</RestoreAdditionalProjectSources>
                <RestorePackagesPath>{Path.Combine(SampleTree.WithPackage, "obj", "packages")}</RestorePackagesPath>
                <NuGetAudit>false</NuGetAudit>
                <RunAnalyzers>false</RunAnalyzers>
              </PropertyGroup>
              <ItemGroup Condition="'$(MSBuildProjectName)' != 'Global'"><PackageReference {Reference}/></ItemGroup>
            </Project>
            """
        );

    private void AddProject(string name, string code, string properties, string items = "")
    {
        Directory.CreateDirectory(Path.Combine(root, name));
        Write($"{name}/Code.cs", code);
        Write(
            $"{name}/{name}.csproj",
            $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>{properties}</PropertyGroup>
              <ItemGroup>{items}</ItemGroup>
            </Project>
            """
        );
    }

    private void Write(string name, string text) => File.WriteAllText(Path.Combine(root, name), text);

    private ZipArchive Open(string project) => ZipFile.OpenRead(Path.Combine(root, "packed", $"{project}.1.0.0.nupkg"));

    private string Read(string project, string name)
    {
        using var package = Open(project);
        using var reader = new StreamReader(package.Entries.Single(entry => entry.Name == name).Open());
        return reader.ReadToEnd();
    }
}
