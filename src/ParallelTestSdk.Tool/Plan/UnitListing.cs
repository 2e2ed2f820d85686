using System.ComponentModel;
using System.Diagnostics;
using System.Text;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Tool.Plan;

/// <summary>Lists a solution's units by a dry run, which applies the filter, markers and groups just as the nodes will.</summary>
internal static class UnitListing
{
    private static readonly TimeSpan TimeLimit = TimeSpan.FromHours(1);

    /// <summary>A project that knows nothing of dry runs would run its tests.</summary>
    private const string SkipOthers = """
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

    /// <param name="further">The user's arguments for <c>dotnet test</c>.</param>
    /// <param name="log">Null for the log that each project names, if any.</param>
    public static List<PlannedProject> Read(string solution, string[] further, string? log, Action<string> say)
    {
        if (!Path.Exists(solution))
        {
            throw new UserErrorException(
                UserErrorException.BadFile,
                $"'{Words.Safe(solution)}' is neither an option of plan nor a solution, project or folder."
            );
        }

        var folder = Directory.CreateTempSubdirectory("pts-plan-");
        try
        {
            var targets = Path.Combine(folder.FullName, "skip.targets");
            File.WriteAllText(targets, SkipOthers);
            string[] options =
            [
                "-p:ParallelDryRun=true",
                $"-p:{ShardOptions.Property}=1/1",
                $"-p:{ShardOptions.PlanProperty}=",
                DotnetCommand.Property("CustomAfterDirectoryBuildTargets", targets),
            ];
            var output = DryRun(
                [
                    "test",
                    .. DotnetCommand.Naming(solution),
                    .. options,
                    .. log is null
                        ? Array.Empty<string>()
                        : [DotnetCommand.Property("ParallelRuntimeLog", Path.GetFullPath(log))],
                    .. further,
                ],
                folder.FullName
            );
            foreach (
                var line in output
                    .Where(line =>
                        line.Contains($"{Words.Prefix}warning: ", StringComparison.Ordinal)
                        && !line.Contains("as every shard does", StringComparison.Ordinal)
                    )
                    .Distinct()
            )
            {
                say(line.Split(Words.Prefix, 2)[1]);
            }

            foreach (
                var name in folder
                    .GetFiles("*.skipped")
                    .Select(file => File.ReadAllText(file.FullName).Trim())
                    .Distinct()
                    .Order(StringComparer.Ordinal)
            )
            {
                say(
                    Words.Warning(
                        WarningCode.NotSharedOut,
                        $"{name} lacks ParallelTestSdk or turns it off, so every node will run all its tests, and merge will not see them"
                    )
                );
            }

            return
                folder
                    .GetFiles("*.json")
                    .SelectMany(file => ShardPlan.Read(file.FullName).Projects)
                    .OrderBy(project => project.ToString(), StringComparer.Ordinal)
                    .ToList()
                    is { Count: > 0 } projects
                ? projects
                : throw new UserErrorException(
                    UserErrorException.CannotApply,
                    $"{Words.Safe(solution)} has no test project with the package ParallelTestSdk."
                );
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string[] DryRun(string[] arguments, string folder)
    {
        var kept = Path.Combine(folder, "output");
        try
        {
            using var stream = new FileStream(
                kept,
                FileMode.CreateNew,
                FileAccess.Write,
                FileShare.ReadWrite | FileShare.Delete,
                bufferSize: 0
            );
            using var process = new ChildProcess(
                new ProcessStartInfo(DotnetCommand.Program, arguments)
                {
                    Environment = { [ShardRun.ListingVariable] = folder },
                },
                stream
            );
            var ended = process.WaitForExit(TimeLimit);
            var errors = process.LastOutput();
            using var reader = new StreamReader(
                new FileStream(kept, FileMode.Open, FileAccess.Read, FileShare.ReadWrite),
                Encoding.UTF8
            );
            var lines = $"{reader.ReadToEnd()}\n{errors}".Split(
                '\n',
                StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries
            );
            if (ended && process.ExitCode == 0)
            {
                return lines;
            }

            Array.ForEach(lines[^Math.Min(lines.Length, 40)..], line =>
                Console.Error.WriteLine(Words.Safe(line, 2000))
            );
            throw new IOException(
                $"the tests could not be listed: `dotnet test` {(ended ? $"exited with {process.ExitCode}" : "has not ended in an hour")}."
            );
        }
        catch (Win32Exception error)
        {
            throw new IOException($"{DotnetCommand.Program} cannot be started: {error.Message}");
        }
    }
}
