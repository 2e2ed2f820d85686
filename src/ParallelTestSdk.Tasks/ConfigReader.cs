using System.Collections;
using Microsoft.Build.Framework;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tasks;

/// <summary>Turns what the targets file hands over into a run's config.</summary>
internal static class ConfigReader
{
    public static RunConfig Read(ITaskItem values, ITaskItem[] items, IReadOnlyDictionary<string, string> commandLine)
    {
        var config = new RunConfig();
        foreach (DictionaryEntry entry in values.CloneCustomMetadata())
        {
            config.Properties[(string)entry.Key] = values.GetMetadata((string)entry.Key).Trim();
        }

        config.Items.AddRange(items.Select(ReadItem));
        var quarantineFile =
            config.Reader.Text("ParallelQuarantineStore") is null
            && QuarantineOptions.IsPath(config.Reader.Text(QuarantineOptions.Property) ?? "");
        foreach (
            var name in RunOptions
                .Paths.Concat(quarantineFile ? [QuarantineOptions.Property] : [])
                .Where(name => config.Reader.Text(name) is not null)
        )
        {
            var typed = commandLine.Keys.Contains(name, StringComparer.OrdinalIgnoreCase);
            config.Properties[name] = FullPath(config, name, typed ? config.StartupFolder : config.ProjectFolder);
        }

        config.StateFolder = FullPath(config, "StateFolder", config.ProjectFolder);
        Experiment.Isolate(config);

        // `dotnet test` gives all the projects of one invocation the same id: its process id and a GUID.
        var session = config.Session is { Length: > 0 } id ? id : Guid.NewGuid().ToString();
        config.RunId = StableHash.Of(session).ToString("x16", System.Globalization.CultureInfo.InvariantCulture)[..12];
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
            return Path.GetFullPath(config.Properties[name].Replace('\\', Path.DirectorySeparatorChar), start);
        }
        catch (ArgumentException)
        {
            throw config.Reader.Bad(name, "a path");
        }
    }
}
