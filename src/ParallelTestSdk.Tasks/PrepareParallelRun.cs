using Microsoft.Build.Framework;
using Microsoft.Build.Utilities;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Progress;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Sharding;
using ParallelTestSdk.Core.SingleHost;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tasks.Expected;

namespace ParallelTestSdk.Tasks;

/// <summary>Checks the options, writes the run's config, and says what to add to the VSTest task's arguments.</summary>
public sealed class PrepareParallelRun : Microsoft.Build.Utilities.Task
{
    /// <summary>One item, whose metadata are the options and the facts about the project.</summary>
    [Required]
    public ITaskItem Values { get; set; } = null!;

    /// <summary>The project's items of ours, each with its type as the metadata <c>ParallelKind</c>.</summary>
    public ITaskItem[] Items { get; set; } = [];

    /// <summary>False if VSTest's target is still to build the project.</summary>
    public bool IsBuilt { get; set; }

    /// <summary>The run's folder if <see cref="ChooseAfterBuild"/> must finish the preparation, or empty.</summary>
    [Output]
    public string UnchosenRun { get; private set; } = "";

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

    /// <summary>The argument for <c>VSTestCollect</c>, or none unless Blame has a hang timer.</summary>
    [Output]
    public ITaskItem[] Collectors { get; private set; } = [];

    public override bool Execute()
    {
        try
        {
            var config = ConfigReader.Read(Values, Items, BuildEngine6.GetGlobalProperties());
            OpenLog(config);
            Prepare(config);
        }
        catch (UserErrorException error)
        {
            this.LogUserError(error);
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
        var user = new UserSettings(config);
        var packages = TestPackages.Read(config);
        var whyPlain = StepAside.Why(config, user) ?? VersionFloors.WhyHostIsTooOld(packages);
        var isParked = whyPlain is null && options.NeedsCoordinator && RoundParking.IsLeftToCoordinator(config, user);
        if (!isParked)
        {
            RoundParking.WaitHere(config);
        }

        var tools = new PackageTools(config);
        tools.ResolveLibraries();
        RunInputs.Check(config, options);
        RequestFacts.AddTo(config, options, BuildEngine6);
        if (whyPlain is not null)
        {
            RunInputs.CheckPlainRun(options, whyPlain);
        }

        var folder = VSTestSession.AddRun(config, options, BuildEngine4);
        config.StartupHook = tools.StartupHook;
        config.UserHooks = user.Variable("DOTNET_STARTUP_HOOKS") ?? "";
        config.TreatsNoTestsAsError = user.IsTrue(ShardRun.NoTestsSetting);
        var hasFilter = config.Filter.Length > 0 || user.Get("RunConfiguration/TestCaseFilter") is { Length: > 0 };
        config.WhyUnshardable = whyPlain ?? VersionFloors.WhyCannotSelect(packages, hasFilter) ?? "";
        NoteWindowWidth(config);
        SingleHostChoice.SetRequestKey(config, options, arguments: []);
        RunConfigFile.Write(folder.Config, config);
        if (!isParked)
        {
            LastRun.Begin(config, options);
        }

        File.AppendAllText(folder.Console, SlipWarnings.Text(config, BuildEngine6));

        Loggers = [VSTestArgument.Of($"ParallelTestSdk;Run={Uri.EscapeDataString(folder.Root)}")];
        if (whyPlain is not null)
        {
            File.AppendAllText(folder.Console, $"{Words.Prefix}running plainly: {whyPlain}\n");
            return;
        }

        tools.WriteCoordinatorCommand(folder, MustDetach(config, user));
        if (DumpsHangs(config, user))
        {
            Collectors = [VSTestArgument.Of($"ParallelTestSdk;Run={Uri.EscapeDataString(folder.Root)}")];
        }

        RunSettings = [.. SettingsArguments(config, options, folder)];
        if (!IsBuilt && SingleHostChoice.NeedsAssembly(config, options))
        {
            UnchosenRun = folder.Root;
        }
        else if (SingleHostSetup.OfferUnderVSTest(config, options, folder) is { } settings)
        {
            SettingsFile = settings;
            FailureFile = folder.Failure;
        }
    }

    /// <summary>MSBuild reuses its processes, so a log that an earlier build left open is closed.</summary>
    private static void OpenLog(RunConfig config)
    {
        DiagnosticLog.Close();
        if (config.Diag.Length > 0)
        {
            config.TaskLogPath = DiagnosticFiles.OfTask(config.Diag, config.ProjectFolder);
            DiagnosticLog.Open(config.TaskLogPath);
        }
    }

    /// <summary>Under the terminal logger, our logger's output is a pipe, so it cannot see the window itself.</summary>
    private static void NoteWindowWidth(RunConfig config)
    {
        var console = new ConsoleFacts(config);
        if (!console.GoesThroughTerminalLogger || Console.IsOutputRedirected)
        {
            return;
        }

        try
        {
            console.WindowColumns = Math.Max(0, Console.WindowWidth);
        }
        catch (IOException error)
        {
            // On Windows, the output is a device that is no console.
            DiagnosticLog.Swallowed(error);
        }
    }

    private static List<TaskItem> SettingsArguments(RunConfig config, RunOptions options, RunFolder folder)
    {
        List<TaskItem> arguments =
        [
            Variable("DOTNET_STARTUP_HOOKS", config.StartupHook),
            Variable(PrivateVariables.RunFolder, folder.Root),
        ];
        if (config.TaskLogPath.Length > 0)
        {
            arguments.Add(Variable(PrivateVariables.DiagnosticLog, config.TaskLogPath));
        }

        if (options.Shard is not null)
        {
            arguments.Add(VSTestArgument.Of($"{ShardRun.NoTestsSetting.Replace('/', '.')}=false"));
        }

        return arguments;
    }

    /// <summary>
    /// Under the terminal logger, MSBuild kills vstest.console's whole process tree on Ctrl+C, so the coordinator must
    /// leave that tree. But a hang dump is taken of the tree, and would then lack the hosts.
    /// </summary>
    private static bool MustDetach(RunConfig config, UserSettings user) =>
        config.UsesTerminalLogger && !DumpsHangs(config, user);

    private static bool DumpsHangs(RunConfig config, UserSettings user) =>
        config.UsesBlameHang || user.Root?.Descendants("CollectDumpOnTestSessionHang").Any() == true;

    private static TaskItem Variable(string name, string value) =>
        VSTestArgument.Of($"RunConfiguration.EnvironmentVariables.{name}={value}");
}
