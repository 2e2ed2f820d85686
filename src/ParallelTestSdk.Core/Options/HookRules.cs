using System.Xml;
using System.Xml.Linq;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Options;

/// <summary>Refuses hooks that would run, and silently do something other than what they say.</summary>
internal static class HookRules
{
    /// <summary>What <c>$(ParallelWorkerNumber)</c> has the shell expand. Unlike TEST_ENV_NUMBER it is never empty.</summary>
    public const string WorkerNumberVariable = "PARALLEL_TEST_SDK_WORKER";

    private const string WorkerNumber = "$(ParallelWorkerNumber)";

    private static readonly string[] OfRun = ["ParallelSetup", "ParallelTeardown"];
    private static readonly string[] OfWorker = ["ParallelWorkerSetup", "ParallelWorkerTeardown"];

    /// <summary>No message repeats a hook or a value, which may hold a password.</summary>
    public static void Check(RunConfig config, bool isWindows)
    {
        if (Array.Find(OfRun, hook => NamesWorker((config.Reader.Text(hook) ?? ""))) is { } runHook)
        {
            throw Bad(
                $"{runHook} runs once for all workers, and so has no {WorkerNumber}. Use {string.Join(" or ", OfWorker)}."
            );
        }

        if (
            config.ItemsOf("ParallelEnv").Find(item => NamesWorker(item.Metadata.GetValueOrDefault("Value", ""))) is
            { } variable
        )
        {
            throw Bad(
                $"ParallelEnv '{Words.Safe(variable.Name)}' has {WorkerNumber}, which only a shell expands. Write {{worker}}."
            );
        }

        if (
            isWindows
            && OfRun.Concat(OfWorker).FirstOrDefault(hook => (config.Reader.Text(hook) ?? "").Contains('\n'))
                is { } longHook
        )
        {
            throw Bad(
                $"{longHook} has several lines, and cmd would run only the first. Join them with &&, or call a script."
            );
        }

        if (
            OfWorker.Any(hook =>
                (config.Reader.Text(hook) ?? "").Length > 0 && !NamesWorker((config.Reader.Text(hook) ?? ""))
            ) && FindEarlyUse(config.DirectoryBuildProps) is { } file
        )
        {
            throw Bad(
                $"{Words.Safe(file)} uses {WorkerNumber}, which is empty there, since MSBuild reads that file before any package. Move the property to the project or to Directory.Build.targets."
            );
        }
    }

    private static bool NamesWorker(string text) => text.Contains(WorkerNumberVariable, StringComparison.Ordinal);

    private static UserErrorException Bad(string message) => new(UserErrorException.BadValue, message);

    /// <summary>Looks at the project's Directory.Build.props, and at those above it, which it may import.</summary>
    private static string? FindEarlyUse(string nearest)
    {
        for (
            var folder = Path.GetDirectoryName(nearest);
            !string.IsNullOrEmpty(folder);
            folder = Path.GetDirectoryName(folder)
        )
        {
            var path = Path.Combine(folder, Path.GetFileName(nearest));
            if (File.Exists(path) && HasPropertyWithWorkerNumber(path))
            {
                return path;
            }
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
            // Then MSBuild has not imported it either.
            return false;
        }
    }
}
