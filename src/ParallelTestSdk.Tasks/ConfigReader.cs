using System.Collections;
using Microsoft.Build.Framework;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Watching;

namespace ParallelTestSdk.Tasks;

/// <summary>Turns what the targets file hands over into a run's config.</summary>
internal static class ConfigReader
{
    public static RunConfig Read(ITaskItem values, ITaskItem[] items, IReadOnlyDictionary<string, string> commandLine)
    {
        var config = new RunConfig();
        foreach (DictionaryEntry entry in values.CloneCustomMetadata())
        {
            var name = (string)entry.Key;
            config.Properties[name] = values.GetMetadata(name).Trim();
        }

        VariableReferences.Resolve(config.Properties);
        config.Items.AddRange(items.Select(ReadItem));
        MakePathsAbsolute(config, commandLine);
        Experiment.Isolate(config);
        if (WatchRound.Of(config) is not null)
        {
            WatchRound.LimitWorkers(config);
        }

        // `dotnet test` gives all the projects of one invocation the same id: its process id and a GUID.
        var session = config.Session is { Length: > 0 } id ? id : Guid.NewGuid().ToString();
        config.RunId = StableHash.Of(session).ToString("x16", System.Globalization.CultureInfo.InvariantCulture)[..12];
        return config;
    }

    /// <summary>A path on the command line starts where it was typed, and any other at the project.</summary>
    private static void MakePathsAbsolute(RunConfig config, IReadOnlyDictionary<string, string> commandLine)
    {
        var names = RunOptions.Paths.ToList();
        var quarantine = config.Reader.Text(QuarantineOptions.Property) ?? "";
        if (config.Reader.Text("ParallelQuarantineStore") is null && QuarantineOptions.IsPath(quarantine))
        {
            names.Add(QuarantineOptions.Property);
        }

        foreach (var name in names)
        {
            if (config.Reader.Text(name) is not null)
            {
                var typed = commandLine.Keys.Contains(name, StringComparer.OrdinalIgnoreCase);
                config.Properties[name] = FullPath(config, name, typed ? config.StartupFolder : config.ProjectFolder);
            }
        }

        config.StateFolder = FullPath(config, nameof(config.StateFolder), config.ProjectFolder);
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
