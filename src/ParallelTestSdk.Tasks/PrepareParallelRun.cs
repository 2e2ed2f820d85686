using Microsoft.Build.Framework;
using Microsoft.Build.Utilities;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.SingleHost;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tasks;

/// <summary>Checks the options, writes the run's config, and says what to add to the VSTest task's arguments.</summary>
public sealed class PrepareParallelRun : Microsoft.Build.Utilities.Task
{
    /// <summary>One item, whose metadata are the options and the facts about the project.</summary>
    [Required]
    public ITaskItem Values { get; set; } = null!;

    /// <summary>The project's items of ours, each with its type as the metadata <c>ParallelKind</c>.</summary>
    public ITaskItem[] Items { get; set; } = [];

    /// <summary>Run settings to use in place of the user's, or empty.</summary>
    [Output]
    public string SettingsFile { get; private set; } = "";

    /// <summary>A file that the logger leaves if a run that VSTest passed must fail.</summary>
    [Output]
    public string FailureFile { get; private set; } = "";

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
            Prepare(ConfigReader.Read(Values, Items, BuildEngine6.GetGlobalProperties()));
        }
        catch (UserErrorException error)
        {
            Log.LogError(null, error.Code, null, BuildEngine.ProjectFileOfTaskNode, 0, 0, 0, 0, "{0}", error.Message);
        }

        return !Log.HasLoggedErrors;
    }

    private void Prepare(RunConfig config)
    {
        if (WorkerCount.Read(config.Reader, Environment.ProcessorCount).Count == 0)
        {
            return;
        }

        var options = RunInputs.ReadOptions(config, Environment.ProcessorCount, Environment.GetEnvironmentVariable);
        new PackageTools(config).ResolveLibraries();
        RunInputs.Check(config, options);
        var user = new UserSettings(config);
        var why = StepAside.Why(config, user);
        if (why is not null && options.NeverPlainly is { } option)
        {
            throw UserErrorException.NotPlainly(option, why);
        }

        var folder = RunFolders.Open(config, options, BuildEngine4);
        var tools = new PackageTools(config);
        config.StartupHook = tools.StartupHook;
        config.UserHooks = user.Variable("DOTNET_STARTUP_HOOKS") ?? "";
        config.TreatsNoTestsAsError = "true".Equals(
            user.Get(ShardRun.NoTestsSetting)?.Trim(),
            StringComparison.OrdinalIgnoreCase
        );
        RunConfigFile.Write(folder.Config, config);
        if (!options.DryRun)
        {
            RunFiles.ForgetLast(config);
        }

        Loggers = [Argument($"ParallelTestSdk;Run={Uri.EscapeDataString(folder.Root)}")];
        if (why is not null)
        {
            TextFile.Write(folder.Console, $"{Words.Prefix}running plainly: {why}\n");
            return;
        }

        tools.WriteCoordinatorCommand(folder, MustDetach(config, user));
        var hook = tools.StartupHook;
        if (
            SingleHostChoice.Why(config, options, Machine.Current) is { } because
            && SingleHostSetup.Prepare(config, options, user, folder, hook, because) is { } settings
        )
        {
            (SettingsFile, FailureFile) = (settings, folder.Failure);
        }

        RunSettings =
        [
            Variable("DOTNET_STARTUP_HOOKS", hook),
            Variable(PrivateVariables.RunFolder, folder.Root),
            .. options.Shard is null
                ? []
                : (TaskItem[])[Argument($"{ShardRun.NoTestsSetting.Replace('/', '.')}=false")],
        ];
    }

    /// <summary>
    /// Under the terminal logger, MSBuild kills vstest.console's whole process tree on Ctrl+C. But a hang dump is taken
    /// of that tree, and would lack the hosts of a coordinator that had left it.
    /// </summary>
    private static bool MustDetach(RunConfig config, UserSettings user)
    {
        var dumpsHangs = config.UsesBlameHang || user.Root?.Descendants("CollectDumpOnTestSessionHang").Any() == true;
        return config.UsesTerminalLogger && !dumpsHangs;
    }

    private static TaskItem Variable(string name, string value) =>
        Argument($"RunConfiguration.EnvironmentVariables.{name}={value}");

    /// <summary>An item's name is taken as escaped text, and on Unix has its backslashes turned.</summary>
    private static TaskItem Argument(string text) =>
        new(
            string.Concat(
                text.Select(character =>
                    "%;$@'*?()\\".Contains(character) ? $"%{(int)character:X2}" : character.ToString()
                )
            )
        );
}
