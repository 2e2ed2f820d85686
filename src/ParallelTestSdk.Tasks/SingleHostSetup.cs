using System.Xml.Linq;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.SingleHost;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tasks;

/// <summary>Prepares a run in the platform's own host, with no coordinator.</summary>
internal static class SingleHostSetup
{
    /// <summary>The settings that VSTest takes as relative to their file.</summary>
    private static readonly (string Section, string Name)[] PathSettings =
    [
        ("RunConfiguration", "ResultsDirectory"),
        ("RunConfiguration", "DotNetHostPath"),
        ("MSTest", "SettingsFile"),
    ];

    /// <returns>The run settings to use if one host is enough, or null if the run needs the coordinator.</returns>
    public static string? OfferUnderVSTest(RunConfig config, RunOptions options, RunFolder folder)
    {
        var user = new UserSettings(config);
        if (
            SingleHostChoice.Why(config, options, Machine.Current, user.Get) is not { } reason
            || WriteSettings(user, folder, config.StartupHook) is not { } settings
        )
        {
            return null;
        }

        WriteOffer(config, options, folder, reason);
        return settings;
    }

    /// <summary>Leaves what the host needs to be a worker, for each number that it may find free.</summary>
    public static void WriteOffer(RunConfig config, RunOptions options, RunFolder folder, string reason)
    {
        var offer = new SingleHostOffer($"{Words.Prefix}running in one host: {reason}\n", []);
        var variables = new WorkerVariables(options, config, options.Workers.Count);
        for (var worker = 1; worker <= options.Workers.Count; worker++)
        {
            var lockPath = SessionFolder.SlotPath(config.SessionFolder, worker + options.WorkerOffset);
            offer.Slots.Add(new SingleHostSlot(lockPath, variables.OfWorker(worker)));
        }

        offer.Write(folder.SingleHost);
    }

    /// <summary>Writes the user's run settings with our data collector added, which no argument can add.</summary>
    /// <returns>The file, or null if the user's settings cannot be read.</returns>
    private static string? WriteSettings(UserSettings user, RunFolder folder, string hookPath)
    {
        var path = Path.Combine(folder.Root, "single-host.runsettings");
        if (user.FilePath is null)
        {
            File.WriteAllText(path, SettingsXml.OnlyCollector(hookPath));
            return path;
        }

        if (user.Root is not { Name.LocalName: "RunSettings" } root)
        {
            return null;
        }

        var copy = new XElement(root);
        var userFolder = Path.GetDirectoryName(user.FilePath)!;
        MakePathsAbsolute(copy, userFolder);

        // VSTest tells adapters where the file is. They read the first such element, and VSTest adds the second.
        copy.Add(new XElement("RunSettingsDirectory", userFolder));
        SettingsXml.AddCollector(copy, hookPath);
        copy.Save(path);
        return path;
    }

    private static void MakePathsAbsolute(XElement settings, string start)
    {
        foreach (var (section, name) in PathSettings)
        {
            if (settings.Element(section)?.Element(name) is { Value.Length: > 0 } setting)
            {
                setting.Value = Path.GetFullPath(Environment.ExpandEnvironmentVariables(setting.Value), start);
            }
        }
    }
}
