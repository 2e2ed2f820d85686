namespace ParallelTestSdk.Tool.Watch;

/// <summary>One target framework of a project that a watch builds.</summary>
/// <param name="Compiled">What the compiler writes, under obj.</param>
/// <param name="Files">The files that its items name, in its folder or not.</param>
/// <param name="Outputs">The folders that its build and NuGet write.</param>
internal sealed record ListedProject(
    string Path,
    string Framework,
    bool HasTests,
    string Compiled,
    List<string> Files,
    List<string> Outputs
)
{
    public string Folder { get; } = System.IO.Path.GetDirectoryName(Path)!;

    /// <summary>The files and folders of its ParallelImpactInput items.</summary>
    public List<string> Inputs { get; init; } = [];

    /// <summary>Those of such items with Ignore, which no test reads.</summary>
    public List<string> Unread { get; init; } = [];
}

/// <summary>Has MSBuild list the requested projects and all that they reference. It needs no restore.</summary>
internal sealed class ProjectListing(string folder)
{
    /// <summary>A referenced project lacks the package, so this is imported into every project from outside.</summary>
    private const string Targets = """
        <Project>
          <Target Name="ListWatchedProjects" DependsOnTargets="_ListWatchedProject">
            <ItemGroup Condition="'$(IsCrossTargetingBuild)' == 'true'">
              <_WatchedFramework Include="$(TargetFrameworks)" />
            </ItemGroup>
            <MSBuild Condition="'@(_WatchedFramework)' != ''" Projects="$(MSBuildProjectFullPath)"
                     Targets="ListWatchedProjects" Properties="TargetFramework=%(_WatchedFramework.Identity)" />
          </Target>
          <Target Name="_ListWatchedProject" Condition="'$(IsCrossTargetingBuild)' != 'true'">
            <ItemGroup>
              <_WatchedFile Include="@(Compile);@(EmbeddedResource);@(Content);@(None);@(AdditionalFiles)" />
              <_WatchedFile Include="$(RunSettingsFilePath);$(VSTestSetting)" />
              <_WatchedInput Include="@(ParallelImpactInput)" Exclude="env:*" />
              <_WatchedLine Include="@(_WatchedInput->'input %(FullPath)')"
                            Condition="'%(_WatchedInput.Ignore)' != 'true'" />
              <_WatchedLine Include="@(_WatchedInput->'unread %(FullPath)')"
                            Condition="'%(_WatchedInput.Ignore)' == 'true'" />
              <_WatchedOutput Include="$(BaseOutputPath);$(OutDir);$(BaseIntermediateOutputPath)" />
              <_WatchedOutput Include="$(IntermediateOutputPath);$(NuGetPackageFolders);$(VSTestResultsDirectory)" />
              <_WatchedLine Include="project $([MSBuild]::Escape($(MSBuildProjectFullPath)))" />
              <_WatchedLine Include="framework $(TargetFramework)" />
              <_WatchedLine Include="tests $(IsTestProject);tests $(IsTestingPlatformApplication)" />
              <_WatchedLine Include="@(IntermediateAssembly->'compiled %(FullPath)')" />
              <_WatchedLine Include="@(_WatchedFile->'file %(FullPath)');@(_WatchedOutput->'output %(FullPath)')" />
            </ItemGroup>
            <WriteLinesToFile File="$(MSBuildThisFileDirectory)$([System.Guid]::NewGuid()).txt"
                              Lines="@(_WatchedLine)" />
            <MSBuild Projects="@(ProjectReference)" Targets="ListWatchedProjects" RemoveProperties="TargetFramework"
                     SkipNonexistentProjects="true" SkipNonexistentTargets="true" />
          </Target>
        </Project>
        """;

    /// <returns>What to add to the arguments of a build, so that it lists the projects and builds nothing.</returns>
    public string[] Prepare()
    {
        var targets = Path.Combine(Directory.CreateDirectory(folder).FullName, "Listing.targets");
        File.WriteAllText(targets, Targets);
        return
        [
            "-t:ListWatchedProjects",
            DotnetCommand.Property("CustomBeforeMicrosoftCommonTargets", targets),
            DotnetCommand.Property("CustomBeforeMicrosoftCommonCrossTargetingTargets", targets),
        ];
    }

    public List<ListedProject> Read() =>
        [.. Directory.GetFiles(folder, "*.txt").Select(ReadProject).DistinctBy(one => (one.Path, one.Framework))];

    private static ListedProject ReadProject(string path)
    {
        var values = File.ReadLines(path)
            .Select(line => line.Split(' ', 2))
            .ToLookup(words => words[0], words => words.ElementAtOrDefault(1) ?? "");
        return new ListedProject(
            values["project"].Single(),
            values["framework"].Single(),
            values["tests"].Contains("true", StringComparer.OrdinalIgnoreCase),
            values["compiled"].FirstOrDefault(""),
            [.. values["file"]],
            [.. values["output"]]
        )
        {
            Inputs = [.. values["input"].Select(Path.TrimEndingDirectorySeparator)],
            Unread = [.. values["unread"].Select(Path.TrimEndingDirectorySeparator)],
        };
    }
}
