using System.Xml;
using System.Xml.Linq;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Options;

/// <summary>Refuses hooks that would run, and silently do something other than what they say.</summary>
internal static class HookRules
{
    /// <summary>
    /// <c>$(ParallelWorkerNumber)</c> becomes a use of this variable, which the shell expands. Unlike TEST_ENV_NUMBER,
    /// it is never empty.
    /// </summary>
    public const string WorkerNumberVariable = "PARALLEL_TEST_SDK_WORKER";

    private const string WorkerNumber = "$(ParallelWorkerNumber)";

    private static readonly string[] RunHooks = ["ParallelSetup", "ParallelTeardown"];
    private static readonly string[] WorkerHooks = ["ParallelWorkerSetup", "ParallelWorkerTeardown"];

    /// <summary>No message repeats a hook or a value, which may hold a password.</summary>
    public static void Check(RunConfig config, bool isWindows)
    {
        CheckRunHooks(config);
        CheckVariables(config);
        if (isWindows)
        {
            CheckHooksHaveOneLine(config);
        }

        CheckDirectoryBuildProps(config);
    }

    private static void CheckRunHooks(RunConfig config)
    {
        foreach (var hook in RunHooks)
        {
            if (UsesWorkerNumber(CommandOf(config, hook)))
            {
                throw Bad(
                    $"{hook} runs once for all workers, and so has no {WorkerNumber}. "
                        + $"Use {string.Join(" or ", WorkerHooks)}."
                );
            }
        }
    }

    private static void CheckVariables(RunConfig config)
    {
        foreach (var variable in config.ItemsOf("ParallelEnv"))
        {
            if (UsesWorkerNumber(variable.Metadata.GetValueOrDefault("Value", "")))
            {
                throw Bad(
                    $"ParallelEnv '{Words.Safe(variable.Name)}' has {WorkerNumber}, which only a shell expands. "
                        + "Write {worker}."
                );
            }
        }
    }

    private static void CheckHooksHaveOneLine(RunConfig config)
    {
        foreach (var hook in RunHooks.Concat(WorkerHooks))
        {
            if (CommandOf(config, hook).Contains('\n'))
            {
                throw Bad(
                    $"{hook} has several lines, and cmd would run only the first. Join them with &&, or call a script."
                );
            }
        }
    }

    /// <summary>A worker's hook that lacks the worker's number may have lost it by being defined too early.</summary>
    private static void CheckDirectoryBuildProps(RunConfig config)
    {
        var commands = WorkerHooks.Select(hook => CommandOf(config, hook));
        var lacksWorkerNumber = commands.Any(command => command.Length > 0 && !UsesWorkerNumber(command));
        if (lacksWorkerNumber && FindEarlyUse(config.DirectoryBuildProps) is { } file)
        {
            throw Bad(
                $"{Words.Safe(file)} uses {WorkerNumber}, which is empty there, since MSBuild reads that file before "
                    + "any package. Move the property to the project or to Directory.Build.targets."
            );
        }
    }

    private static string CommandOf(RunConfig config, string hook) => config.Reader.Text(hook) ?? "";

    private static bool UsesWorkerNumber(string text) => text.Contains(WorkerNumberVariable, StringComparison.Ordinal);

    private static UserErrorException Bad(string message) => new(UserErrorException.BadValue, message);

    /// <summary>Looks at the project's Directory.Build.props, and at those above it, which it may import.</summary>
    private static string? FindEarlyUse(string nearest)
    {
        var folder = Path.GetDirectoryName(nearest);
        while (!string.IsNullOrEmpty(folder))
        {
            var path = Path.Combine(folder, Path.GetFileName(nearest));
            if (File.Exists(path) && HasPropertyWithWorkerNumber(path))
            {
                return path;
            }

            folder = Path.GetDirectoryName(folder);
        }

        return null;
    }

    private static bool HasPropertyWithWorkerNumber(string path)
    {
        try
        {
            var groups = XElement.Load(path).Elements().Where(element => element.Name.LocalName == "PropertyGroup");
            return groups.Any(group => group.Value.Contains(WorkerNumber, StringComparison.OrdinalIgnoreCase));
        }
        catch (Exception error) when (error is XmlException or IOException or UnauthorizedAccessException)
        {
            // MSBuild cannot have imported a file that cannot be read.
            DiagnosticLog.Swallowed(error);
            return false;
        }
    }
}
