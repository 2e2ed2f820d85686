using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Core.Options;

/// <summary>
/// Carries a config from the task to the coordinator and logger of the same version, in a private format.
/// </summary>
internal static class RunConfigFile
{
    public static void Write(string path, RunConfig config)
    {
        using var writer = new BinaryWriter(File.Create(path), TextFile.Utf8);
        WriteMap(writer, config.Properties);
        writer.Write(config.Items.Count);
        foreach (var item in config.Items)
        {
            writer.Write(item.Kind);
            writer.Write(item.Name);
            WriteMap(writer, item.Metadata);
        }
    }

    public static RunConfig Read(string path)
    {
        using var reader = new BinaryReader(File.OpenRead(path));
        var config = new RunConfig();
        ReadMap(reader, config.Properties);
        for (var left = reader.ReadInt32(); left > 0; left--)
        {
            config.Items.Add(new(reader.ReadString(), reader.ReadString()));
            ReadMap(reader, config.Items[^1].Metadata);
        }

        return config;
    }

    private static void WriteMap(BinaryWriter writer, Dictionary<string, string> map)
    {
        writer.Write(map.Count);
        foreach (var (name, value) in map)
        {
            writer.Write(name);
            writer.Write(value);
        }
    }

    private static void ReadMap(BinaryReader reader, Dictionary<string, string> map)
    {
        for (var left = reader.ReadInt32(); left > 0; left--)
        {
            map[reader.ReadString()] = reader.ReadString();
        }
    }
}
