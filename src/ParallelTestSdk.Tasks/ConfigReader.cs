using System.Collections;
using Microsoft.Build.Framework;

namespace ParallelTestSdk.Tasks;

/// <summary>Turns what the targets file hands over into a run's config.</summary>
internal static class ConfigReader
{
    public static RunConfig Read(ITaskItem values, ITaskItem[] items, IReadOnlyDictionary<string, string> commandLine)
    {
        var config = new RunConfig();
        foreach (DictionaryEntry entry in values.CloneCustomMetadata())
        {
            config[(string)entry.Key] = values.GetMetadata((string)entry.Key).Trim();
        }

        config.Items.AddRange(items.Select(ReadItem));
        var quarantineFile =
            config["ParallelQuarantineStore"].Length == 0
            && QuarantineOptions.IsPath(config[QuarantineOptions.Property]);
        foreach (
            var name in RunOptions
                .Paths.Concat(quarantineFile ? [QuarantineOptions.Property] : [])
                .Where(name => config[name].Length > 0)
        )
        {
            var typed = commandLine.Keys.Contains(name, StringComparer.OrdinalIgnoreCase);
            config[name] = FullPath(config, name, typed ? config["StartupFolder"] : config.ProjectFolder);
        }

        config["StateFolder"] = FullPath(config, "StateFolder", config.ProjectFolder);
        Experiment.Isolate(config);

        // `dotnet test` gives all the projects of one invocation the same id: its process id and a GUID.
        var session = config["Session"] is { Length: > 0 } id ? id : Guid.NewGuid().ToString();
        config["RunId"] = Grouping.Hash(session).ToString("x16", System.Globalization.CultureInfo.InvariantCulture)[
            ..12
        ];
        return config;
    }

    private static ConfigItem ReadItem(ITaskItem item)
    {
        var read = new ConfigItem(item.GetMetadata("ParallelKind"), item.ItemSpec);
        foreach (var name in item.CloneCustomMetadata().Keys.Cast<string>().Where(name => name != "ParallelKind"))
        {
            read.Metadata[name] = item.GetMetadata(name);
        }

        return read;
    }

    private static string FullPath(RunConfig config, string name, string start)
    {
        try
        {
            return Path.GetFullPath(config[name].Replace('\\', Path.DirectorySeparatorChar), start);
        }
        catch (ArgumentException)
        {
            throw new OptionReader(config.Properties).Bad(name, "a path");
        }
    }
}
