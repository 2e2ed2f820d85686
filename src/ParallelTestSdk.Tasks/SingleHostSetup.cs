using System.Xml.Linq;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tasks;

/// <summary>Prepares a run in VSTest's own host, with no coordinator: the startup hook's <c>SingleHostWorker</c> makes it a worker.</summary>
internal static class SingleHostSetup
{
    /// <summary>The settings that VSTest takes as relative to their file.</summary>
    private static readonly string[][] RelativePaths =
    [
        ["RunConfiguration", "ResultsDirectory"],
        ["RunConfiguration", "DotNetHostPath"],
        ["MSTest", "SettingsFile"],
    ];

    /// <returns>The user's run settings with our data collector, which no argument can add; null if they cannot be read.</returns>
    public static string? Prepare(
        RunConfig config,
        RunOptions options,
        UserSettings user,
        RunFolder folder,
        string hookPath,
        string because
    )
    {
        var path = Path.Combine(folder.Root, "direct.runsettings");
        if (user.FilePath is null)
        {
            File.WriteAllText(path, SettingsXml.OnlyCollector(hookPath));
        }
        else if (!Copy(user, hookPath, path))
        {
            return null;
        }

        Allow(config, options, folder, because);
        return path;
    }

    /// <summary>Leaves the file that <c>SingleHostWorker</c> reads.</summary>
    public static void Allow(RunConfig config, RunOptions options, RunFolder folder, string because)
    {
        using var writer = new BinaryWriter(File.Create(folder.SingleHost), TextFile.Utf8);
        writer.Write(Slots.Prefix(config.SessionFolder));
        writer.Write(options.WorkerOffset);
        writer.Write(options.Workers.Count);
        writer.Write(config.RunId);
        writer.Write(config.SessionFolder);
        writer.Write($"{Words.Prefix}running in one host: {because}\n");
    }

    private static bool Copy(UserSettings user, string hookPath, string path)
    {
        if (user.Root is not { Name.LocalName: "RunSettings" } root)
        {
            return false;
        }

        var copy = new XElement(root);
        foreach (
            var setting in RelativePaths
                .Select(names => copy.Element(names[0])?.Element(names[1]))
                .OfType<XElement>()
                .Where(setting => setting.Value.Length > 0)
        )
        {
            setting.Value = Path.GetFullPath(
                Environment.ExpandEnvironmentVariables(setting.Value),
                Path.GetDirectoryName(user.FilePath)!
            );
        }

        // VSTest tells adapters where the file is. They read the first such element, and VSTest adds the second.
        copy.Add(new XElement("RunSettingsDirectory", Path.GetDirectoryName(user.FilePath)));
        SettingsXml.AddCollector(copy, hookPath);
        copy.Save(path);
        return true;
    }
}
