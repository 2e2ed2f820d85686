using Microsoft.Build.Framework;
using Microsoft.Build.Utilities;

namespace ParallelTestSdk.Tasks;

/// <summary>Checks the options, writes the run's config, and says what to add to the VSTest task's arguments.</summary>
public sealed class PrepareParallelRun : Microsoft.Build.Utilities.Task
{
    /// <summary>One item, whose metadata are the options and the facts about the project.</summary>
    [Required]
    public ITaskItem Values { get; set; } = null!;

    /// <summary>Arguments for <c>VSTestCLIRunSettings</c>.</summary>
    [Output]
    public ITaskItem[] RunSettings { get; private set; } = [];

    /// <summary>The argument for <c>VSTestLogger</c>, or none for a plain run.</summary>
    [Output]
    public ITaskItem[] Loggers { get; private set; } = [];

    public override bool Execute()
    {
        try
        {
            Prepare(ConfigReader.Read(Values, BuildEngine6.GetGlobalProperties()));
        }
        catch (UserErrorException error)
        {
            Log.LogError(null, error.Code, null, BuildEngine.ProjectFileOfTaskNode, 0, 0, 0, 0, "{0}", error.Message);
        }

        return !Log.HasLoggedErrors;
    }

    private void Prepare(RunConfig config)
    {
        if (WorkerCount.Read(new(config.Properties), Environment.ProcessorCount).Count == 0)
        {
            return;
        }

        var options = RunOptions.Read(config, Environment.ProcessorCount);
        CheckFiles(config, options);
        var user = new UserSettings(config);
        var why = StepAside.Why(config, user);
        if (why is not null && (options.DryRun || (options.Include ?? options.Exclude) is not null))
        {
            throw new UserErrorException(UserErrorException.CannotApply, $"ParallelDryRun, ParallelInclude and ParallelExclude cannot be applied: {why}.");
        }

        var folder = new RunFolder(Directory.CreateTempSubdirectory("pts-").FullName);
        BuildEngine4.RegisterTaskObject(folder.Root, new Removal(folder.Root), RegisteredTaskObjectLifetime.Build, allowEarlyCollection: false);
        config["UserHooks"] = user.Variable("DOTNET_STARTUP_HOOKS") ?? "";
        config.Write(folder.Config);
        Loggers = [Argument($"ParallelTestSdk;Run={Uri.EscapeDataString(folder.Root)}")];
        if (why is not null)
        {
            TextFile.Write(folder.Console, $"{Words.Prefix}running plainly: {why}\n");
            return;
        }

        RunSettings =
        [
            Variable("DOTNET_STARTUP_HOOKS", Path.GetFullPath(Path.Combine(config["ToolsFolder"], "host", "ParallelTestSdk.Host.dll"))),
            Variable(RunFolder.Variable, folder.Root),
            Variable("PARALLEL_TEST_SDK_DOTNET", config["Dotnet"] is { Length: > 0 } dotnet ? dotnet : "dotnet"),
        ];
    }

    private static void CheckFiles(RunConfig config, RunOptions options)
    {
        _ = options.Include is null ? null : NameList.Read("ParallelInclude", options.Include);
        _ = options.Exclude is null ? null : NameList.Read("ParallelExclude", options.Exclude);
        if (Directory.Exists(config.RuntimeLogPath) || Path.EndsInDirectorySeparator(config.RuntimeLogPath))
        {
            throw new OptionReader(config.Properties).Bad("ParallelRuntimeLog", "the path of a file, not of a folder");
        }

        TextFile.CheckSize(config.RuntimeLogPath);
    }

    private static TaskItem Variable(string name, string value) => Argument($"RunConfiguration.EnvironmentVariables.{name}={value}");

    /// <summary>An item's name is taken as escaped text, and on Unix has its backslashes turned.</summary>
    private static TaskItem Argument(string text) => new(string.Concat(text.Select(character => "%;$@'*?()\\".Contains(character) ? $"%{(int)character:X2}" : character.ToString())));

    private sealed class Removal(string folder) : IDisposable
    {
        public void Dispose()
        {
            try
            {
                Directory.Delete(folder, recursive: true);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // It is in the temp folder, and no reason to fail a build.
            }
        }
    }
}
