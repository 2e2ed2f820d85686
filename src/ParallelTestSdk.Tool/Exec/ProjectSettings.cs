using System.ComponentModel;
using System.Diagnostics;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Tool.Exec;

/// <summary>Has MSBuild work out the config that <c>dotnet test</c> would give each test project. Nothing is built.</summary>
internal static class ProjectSettings
{
    private static readonly TimeSpan TimeLimit = TimeSpan.FromMinutes(10);

    /// <param name="path">A project, a solution, or a folder that holds one.</param>
    /// <param name="properties">Each is <c>Name=value</c>, as after <c>-p:</c>.</param>
    /// <param name="framework">Null for all of a project's.</param>
    /// <returns>A config for each target framework of each test project that has the package, at least one. None has a session folder.</returns>
    public static List<RunConfig> Read(string path, IReadOnlyList<string> properties, string? framework = null)
    {
        path = Path.GetFullPath(path);
        if (!Path.Exists(path))
        {
            throw new UserErrorException(UserErrorException.BadFile, $"The project {Words.Safe(path)} does not exist.");
        }

        string[] options = [.. properties.Select(property => "-p:" + property)];
        string[] withFramework = framework is null ? options : [.. options, Property("TargetFramework", framework)];
        var (configs, restored) = Evaluate(path, withFramework);
        if (!restored)
        {
            // The package's targets come with the restore, which must cover all frameworks.
            MSBuild(path, ["-t:Restore", .. options]);
            (configs, _) = Evaluate(path, withFramework);
        }

        return configs.Count > 0
            ? configs
            : throw new UserErrorException(
                UserErrorException.CannotApply,
                $"{Words.Safe(path)} has no test project with the package ParallelTestSdk. If it was just added, run dotnet restore."
            );
    }

    private static (List<RunConfig> Configs, bool Restored) Evaluate(string path, string[] options)
    {
        var targets = Path.Combine(AppContext.BaseDirectory, "ProjectSettings.targets");
        var folder = Directory.CreateTempSubdirectory("pts-settings-");
        try
        {
            MSBuild(
                path,
                [
                    "-t:ReadParallelSettings",
                    Property("CustomBeforeMicrosoftCommonTargets", targets),
                    Property("CustomBeforeMicrosoftCommonCrossTargetingTargets", targets),
                    Property("_ParallelSettingsFolder", folder.FullName),
                    .. options,
                ]
            );
            var configs = folder
                .GetFiles("*.config")
                .Select(file => RunConfigFile.Read(file.FullName))
                .OrderBy(config => config.TargetPath, StringComparer.Ordinal);
            return ([.. configs], folder.GetFiles("unrestored").Length == 0);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string Property(string name, string value) =>
        $"-p:{name}={string.Concat(value.Select(letter => "%;,\"$@'".Contains(letter) ? $"%{(int)letter:X2}" : $"{letter}"))}";

    private static void MSBuild(string path, string[] arguments)
    {
        var dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") is { Length: > 0 } host ? host : "dotnet";
        try
        {
            using var process = new ChildProcess(
                new ProcessStartInfo(
                    dotnet,
                    ["msbuild", path, "-nologo", "-verbosity:quiet", "-m:1", "-nodeReuse:false", .. arguments]
                )
            );
            if (!process.WaitForExit(TimeLimit))
            {
                throw new IOException($"MSBuild has not read {path} in {TimeLimit.TotalMinutes} minutes.");
            }

            if (process.ExitCode != 0)
            {
                throw new UserErrorException(
                    UserErrorException.BadFile,
                    $"MSBuild cannot read {Words.Safe(path)}: {Words.Safe(process.LastOutput().ReplaceLineEndings(" "), 2000)}"
                );
            }
        }
        catch (Win32Exception error)
        {
            throw new IOException($"{dotnet} cannot be started: {error.Message}");
        }
    }
}
