namespace ParallelTestSdk.Core;

/// <summary>
/// What MSBuild knows about a run, as raw strings: the user's options and facts about the project. The task
/// writes it and the coordinator and logger of the same version read it, so its format is private.
/// </summary>
internal sealed class RunConfig
{
    public Dictionary<string, string> Properties { get; } = new(StringComparer.OrdinalIgnoreCase);

    public List<ConfigItem> Items { get; } = [];

    public string this[string name]
    {
        get => Properties.GetValueOrDefault(name, "");
        set => Properties[name] = value;
    }

    public string TargetPath => this["TargetPath"];

    public string AssemblyName => Path.GetFileNameWithoutExtension(TargetPath);

    public string RunId => this["RunId"];

    /// <summary>The private folder that all projects of one <c>dotnet test</c> share: their slots, and the test library's state.</summary>
    public string SessionFolder => this["SessionFolder"];

    public string ProjectFolder => this["ProjectFolder"];

    /// <summary>Our assembly that loads in VSTest's hosts, as their startup hook and data collector.</summary>
    public string StartupHook => this["StartupHook"];

    /// <summary>The startup hooks that the user's tests would have without us.</summary>
    public string UserHooks => this["UserHooks"];

    /// <summary>The folder under obj/ for what one run tells the next. A replay has none, and its state ends with the session.</summary>
    public string StateFolder =>
        this["StateFolder"] is { Length: > 0 } folder ? folder : Path.Combine(SessionFolder, "replay", AssemblyName);

    public string RuntimeLogPath =>
        this["ParallelRuntimeLog"] is { Length: > 0 } path
            ? path
            : Path.Combine(StateFolder, $"runtimes.{this["TargetFramework"]}.log");

    public string ProfilePath => ProfilePathOf(this["TargetFramework"]);

    public string ProfilePathOf(string framework) => Path.Combine(StateFolder, $"{framework}.profile");

    public List<ConfigItem> ItemsOf(string kind) => Items.FindAll(item => item.Kind == kind);

    public void Write(string path)
    {
        using var writer = new BinaryWriter(File.Create(path), TextFile.Utf8);
        WriteMap(writer, Properties);
        writer.Write(Items.Count);
        foreach (var item in Items)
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
