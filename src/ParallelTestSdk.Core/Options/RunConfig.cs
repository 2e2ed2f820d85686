using System.Globalization;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Options;

/// <summary>What MSBuild knows about a run, and what our task adds. A text that is not set is empty.</summary>
internal sealed class RunConfig
{
    public const string LastRunSuffix = ".last-run.jsonl";
    public const string TimesFolderProperty = "ParallelTimesFolder";

    /// <summary>All values, by their names in the targets file. <see cref="RunOptions"/> reads the user's.</summary>
    public Dictionary<string, string> Properties { get; } = new(StringComparer.OrdinalIgnoreCase);

    public List<ConfigItem> Items { get; } = [];

    public OptionReader Reader => new(Properties);

    // The project.

    public string ProjectPath => Get("ProjectPath");

    public string ProjectFolder => Get("ProjectFolder");

    public string Configuration => Get("Configuration");

    /// <summary>The test assembly.</summary>
    public string TargetPath => Get("TargetPath");

    public string AssemblyName => Path.GetFileNameWithoutExtension(TargetPath);

    public string TargetFramework
    {
        get => Get("TargetFramework");
        set => Properties["TargetFramework"] = value;
    }

    /// <summary>All of a project's target frameworks, or none if it has only <see cref="TargetFramework"/>.</summary>
    public string[] TargetFrameworks => GetList("TargetFrameworks");

    public bool HasManyFrameworks => TargetFrameworks.Length > 1;

    /// <summary>Such as <c>.NETCoreApp</c>.</summary>
    public string FrameworkName => Get("FrameworkName");

    /// <summary>Such as <c>v8.0</c>.</summary>
    public string FrameworkVersion => Get("FrameworkVersion");

    /// <summary>NuGet's project.assets.json.</summary>
    public string AssetsFile => Get("AssetsFile");

    /// <summary>MSBuild's list of the files that the build wrote. The path may start at the project.</summary>
    public string BuiltFilesList => Get("BuiltFilesList");

    /// <summary>The nearest Directory.Build.props.</summary>
    public string DirectoryBuildProps => Get("DirectoryBuildProps");

    public bool SupportsStartupHooks => !Reader.Is("StartupHookSupport", "false");

    public bool HasRuntimeConfigFile => !Reader.Is("GenerateRuntimeConfigurationFiles", "false");

    // The command that started the run.

    /// <summary>The folder in which the command was typed.</summary>
    public string StartupFolder => Get("StartupFolder");

    /// <summary>The path of <c>dotnet</c>.</summary>
    public string Dotnet
    {
        get => Get("Dotnet");
        set => Properties["Dotnet"] = value;
    }

    /// <summary>What all projects of one <c>dotnet test</c> share: its process id, an underscore and a GUID.</summary>
    public string Session => Get("Session");

    public string Filter
    {
        get => Get("Filter");
        set => Properties["Filter"] = value;
    }

    public string SettingsFile => Get("SettingsFile");

    /// <summary>The run settings after <c>--</c>.</summary>
    public string CommandLineSettings => Get("CommandLineSettings");

    /// <summary>VSTest's loggers and their parameters, with semicolons between.</summary>
    public string Loggers => Get("Loggers");

    /// <summary>VSTest's data collectors, and coverlet's switch for its MSBuild task.</summary>
    public string Collectors => Get("Collectors");

    public string Verbosity => Get("Verbosity");

    public string BuildId => Get("ParallelBuildId");

    public string IncludeFile => Get("ParallelInclude");

    public string ExcludeFile => Get("ParallelExclude");

    /// <summary>The value of VSTest's <c>--diag</c>.</summary>
    public string Diag => Get("Diag");

    public bool UsesTerminalLogger => Get("TerminalLogger") == "1";

    public bool UsesBlameHang => Get("BlameHang").Length > 0;

    public string SolutionPath => Get("SolutionPath");

    public bool IsInSolution => SolutionPath is not ("" or "*Undefined*");

    // What our task adds.

    public bool UsesTestingPlatform
    {
        get => Reader.Flag("UsesTestingPlatform");
        set => SetFlag("UsesTestingPlatform", value);
    }

    /// <summary>Stands in for <see cref="IsInSolution"/> under MTP, where MSBuild does not tell.</summary>
    public bool MayBeInSolution
    {
        get => Reader.Flag("MayBeInSolution");
        set => SetFlag("MayBeInSolution", value);
    }

    /// <summary>The run setting as the user gave it, which a shard turns off in VSTest.</summary>
    public bool TreatsNoTestsAsError
    {
        get => Reader.Flag("TreatsNoTestsAsError");
        set => SetFlag("TreatsNoTestsAsError", value);
    }

    /// <summary>Why the project's framework or adapter is too old to be sharded.</summary>
    public string WhyUnshardable
    {
        get => Get("WhyUnshardable");
        set => Properties["WhyUnshardable"] = value;
    }

    public string RunId
    {
        get => Get("RunId");
        set => Properties["RunId"] = value;
    }

    /// <summary>Equal in runs whose wall times can be compared. Empty if options rule out a one-host run.</summary>
    public string RequestKey
    {
        get => Get("RequestKey");
        set => Properties["RequestKey"] = value;
    }

    /// <summary>Null if the command tests only this project and target framework.</summary>
    public TestRequest? Request
    {
        get =>
            Get("RequestedFile") is { Length: > 0 } file
                ? new TestRequest(file, Get("RequestedConfiguration"), Get("RequestedFramework"))
                {
                    UsesTestingPlatform = UsesTestingPlatform,
                }
                : null;
        set
        {
            Properties["RequestedFile"] = value?.File ?? "";
            Properties["RequestedConfiguration"] = value?.Configuration ?? "";
            Properties["RequestedFramework"] = value?.Framework ?? "";
        }
    }

    /// <summary>All test projects of the command, one a line, for a run whose results leave this machine.</summary>
    public string ExpectedProjects
    {
        get => Get("ExpectedProjects");
        set => Properties["ExpectedProjects"] = value;
    }

    /// <summary>ParallelRunId, or else the CI system's build.</summary>
    public string CiRun
    {
        get => Get("CiRun");
        set => Properties["CiRun"] = value;
    }

    /// <summary>The CI system's build, whatever ParallelRunId is.</summary>
    public string CiSystemRun
    {
        get => Get("CiSystemRun");
        set => Properties["CiSystemRun"] = value;
    }

    /// <summary>Differs between a CI job and its re-run. Empty outside CI.</summary>
    public string CiSystemAttempt
    {
        get => Get("CiSystemAttempt");
        set => Properties["CiSystemAttempt"] = value;
    }

    /// <summary>The package's tools for the SDK's own system.</summary>
    public string ToolsFolder => Get("ToolsFolder");

    /// <summary>Our assembly that loads in VSTest's hosts, as their startup hook and data collector.</summary>
    public string StartupHook
    {
        get => Get("StartupHook");
        set => Properties["StartupHook"] = value;
    }

    /// <summary>The startup hooks that the user's tests would have without us.</summary>
    public string UserHooks
    {
        get => Get("UserHooks");
        set => Properties["UserHooks"] = value;
    }

    /// <summary>The diagnostic log that the task shares with the logger. Empty without <c>--diag</c>.</summary>
    public string TaskLogPath
    {
        get => Get("TaskLogPath");
        set => Properties["TaskLogPath"] = value;
    }

    /// <summary>The processes above the coordinator. The run is cancelled when one of them ends.</summary>
    public int[] ParentProcessIds
    {
        get => Array.ConvertAll(GetList("Parents"), id => int.Parse(id, CultureInfo.InvariantCulture));
        set => Properties["Parents"] = string.Join(';', value);
    }

    // Where things are kept.

    /// <summary>The private folder of one <c>dotnet test</c>: its slots, and the state of the test library.</summary>
    public string SessionFolder
    {
        get => Get("SessionFolder");
        set => Properties["SessionFolder"] = value;
    }

    /// <summary>The folder under obj/ for what one run tells the next. A replay's is temporary.</summary>
    public string StateFolder
    {
        get =>
            Get("StateFolder") is { Length: > 0 } folder ? folder : Path.Combine(SessionFolder, "replay", AssemblyName);
        set => Properties["StateFolder"] = value;
    }

    /// <summary>Where this project's runtime log and profile are, which a CI system may cache.</summary>
    public string TimesFolder
    {
        get
        {
            if (Get(TimesFolderProperty) is not { Length: > 0 } shared)
            {
                return StateFolder;
            }

            // Projects may have the same name. The relative path is the same in every checkout, on any system.
            var place = StableHash.Of(Path.GetRelativePath(shared, ProjectPath).Replace('\\', '/'));
            return Path.Combine(shared, $"{AssemblyName}-{(uint)place:x8}");
        }
    }

    /// <summary>The user has named the runtime log, which other projects and machines may then share.</summary>
    public bool HasNamedRuntimeLog => Get("ParallelRuntimeLog").Length > 0;

    public string RuntimeLogPath =>
        HasNamedRuntimeLog ? Get("ParallelRuntimeLog") : Path.Combine(TimesFolder, $"runtimes.{TargetFramework}.log");

    public string LastRunPath => Path.Combine(StateFolder, TargetFramework + LastRunSuffix);

    public string ProfilePath => ProfilePathOf(TargetFramework);

    public string ProfilePathOf(string framework) => Path.Combine(TimesFolder, $"{framework}.profile");

    public List<ConfigItem> ItemsOf(string kind) => Items.FindAll(item => item.Kind == kind);

    private string Get(string name) => Properties.GetValueOrDefault(name, "");

    private string[] GetList(string name) =>
        Get(name).Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    private void SetFlag(string name, bool value) => Properties[name] = value.ToString();
}
