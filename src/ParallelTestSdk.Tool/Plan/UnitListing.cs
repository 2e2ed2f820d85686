using System.Text;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Plan;

/// <summary>
/// Lists a solution's units by a dry run, which applies the filter, markers and groups just as the nodes will.
/// </summary>
internal static class UnitListing
{
    private const int MaxLinesShownOnFailure = 40;

    private static readonly TimeSpan TimeLimit = TimeSpan.FromHours(1);

    /// <summary>
    /// A project without the package knows nothing of dry runs, and would run its tests. These targets skip it, and
    /// leave a .skipped file with its name.
    /// </summary>
    private const string SkipTargets = """
        <Project>
          <Target Name="_SkipUnplannedProject" BeforeTargets="VSTest" Condition="'$(IsTestProject)' == 'true' and ('$(_ParallelTools)' == '' or '$(ParallelWorkers)' == '0')">
            <WriteLinesToFile File="$(MSBuildThisFileDirectory)$([System.Guid]::NewGuid()).skipped" Lines="$(MSBuildProjectName)" />
            <PropertyGroup>
              <IsTestProject>false</IsTestProject>
            </PropertyGroup>
          </Target>
          <Target Name="_SkipUnplannedApplication" AfterTargets="ComputeRunArguments" Condition="'$(IsTestingPlatformApplication)' == 'true' and ('$(_ParallelTools)' == '' or '$(ParallelWorkers)' == '0')">
            <WriteLinesToFile File="$(MSBuildThisFileDirectory)$([System.Guid]::NewGuid()).skipped" Lines="$(MSBuildProjectName)" />
            <PropertyGroup>
              <RunArguments>$(RunArguments) --filter-uid $([System.Guid]::Empty) --ignore-exit-code 8</RunArguments>
            </PropertyGroup>
          </Target>
        </Project>
        """;

    /// <param name="userArguments">The user's arguments for <c>dotnet test</c>.</param>
    /// <param name="log">Null for the log that each project names, if any.</param>
    public static List<PlannedProject> Read(string solution, string[] userArguments, string? log, Action<string> say)
    {
        if (!Path.Exists(solution))
        {
            throw WrongUse.BadFile(
                $"'{Words.Safe(solution)}' is neither an option of plan nor a solution, project or folder."
            );
        }

        var folder = Directory.CreateTempSubdirectory("pts-plan-");
        try
        {
            var targets = Path.Combine(folder.FullName, "skip.targets");
            File.WriteAllText(targets, SkipTargets);
            var output = DryRun([.. DryRunArguments(solution, targets, log), .. userArguments], folder.FullName);
            RepeatWarnings(output, say);
            WarnOfSkippedProjects(folder, say);

            var projects = folder
                .GetFiles("*.json")
                .SelectMany(file => ShardPlan.Read(file.FullName).Projects)
                .OrderBy(project => project.ToString(), StringComparer.Ordinal)
                .ToList();
            if (projects.Count == 0)
            {
                throw WrongUse.CannotApply(
                    $"{Words.Safe(solution)} has no test project with the package ParallelTestSdk."
                );
            }

            return projects;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static List<string> DryRunArguments(string solution, string targets, string? log)
    {
        List<string> arguments =
        [
            "test",
            .. DotnetCommand.PathArguments(solution),
            DotnetCommand.Property("ParallelDryRun", "true"),
            DotnetCommand.Property(ShardOptions.Property, "1/1"),
            DotnetCommand.Property(ShardOptions.PlanProperty, ""),
            DotnetCommand.Property("CustomAfterDirectoryBuildTargets", targets),
        ];
        if (log is not null)
        {
            arguments.Add(DotnetCommand.Property("ParallelRuntimeLog", Path.GetFullPath(log)));
        }

        return arguments;
    }

    /// <param name="folder">Where each project writes its units.</param>
    /// <returns>The lines that it printed.</returns>
    private static string[] DryRun(string[] arguments, string folder)
    {
        var outputPath = Path.Combine(folder, "output");
        using var output = new FileStream(
            outputPath,
            FileMode.CreateNew,
            FileAccess.Write,
            FileShare.ReadWrite | FileShare.Delete,
            bufferSize: 0
        );
        var variables = new Dictionary<string, string> { [ShardRun.ListingVariable] = folder };
        using var process = DotnetCommand.Start(arguments, variables, output);
        var ended = process.WaitForExit(TimeLimit);

        // This also gives the last of the standard output time to reach the file.
        var errors = process.LastOutput();
        var lines = $"{ReadWhileOpen(outputPath)}\n{errors}".Split(
            '\n',
            StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries
        );
        if (ended && process.ExitCode == 0)
        {
            return lines;
        }

        foreach (var line in lines.TakeLast(MaxLinesShownOnFailure))
        {
            Console.Error.WriteLine(OutputLine.Safe(CommandSecrets.Hide(line, arguments)));
        }

        var outcome = ended ? $"exited with {process.ExitCode}" : "has not ended in an hour";
        throw new IOException($"the tests could not be listed: `dotnet test` {outcome}.");
    }

    private static string ReadWhileOpen(string path)
    {
        var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        using var reader = new StreamReader(file, Encoding.UTF8);
        return reader.ReadToEnd();
    }

    private static void RepeatWarnings(string[] output, Action<string> say)
    {
        // The plan's summary has its own warning for a project that cannot be shared out.
        var warnings = output
            .Where(line => line.Contains($"{Words.Prefix}warning: ", StringComparison.Ordinal))
            .Where(line => !line.Contains("as every shard does", StringComparison.Ordinal))
            .Select(line => line.Split(Words.Prefix, 2)[1])
            .Distinct();
        foreach (var warning in warnings)
        {
            say(warning);
        }
    }

    private static void WarnOfSkippedProjects(DirectoryInfo folder, Action<string> say)
    {
        var names = folder.GetFiles("*.skipped").Select(file => File.ReadAllText(file.FullName).Trim());
        foreach (var name in names.Distinct().Order(StringComparer.Ordinal))
        {
            var warning =
                $"{name} lacks ParallelTestSdk or turns it off, "
                + "so every node will run all its tests, and merge will fail unless it has ParallelGate=false";
            say(Words.Warning(WarningCode.NotSharedOut, warning));
        }
    }
}
