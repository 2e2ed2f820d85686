using Mono.Cecil;
using ParallelTestSdk.Tool.Diagnose.Resources;

namespace ParallelTestSdk.Tool.Diagnose.Remedies;

/// <summary>How a suite can be told where its files, ports and databases are.</summary>
/// <param name="Literals">The texts and larger numbers in its code.</param>
internal sealed record SuiteSettings(IReadOnlyList<Setting> Settings, IReadOnlyCollection<string> Literals)
{
    private const int MaxAssemblies = 200;

    /// <summary>The variables that libraries read, of which the suite's own code shows nothing.</summary>
    private static readonly string[] OfLibraries = ["ASPNETCORE_URLS", "PGDATABASE"];

    public static SuiteSettings None { get; } = new([], []);

    /// <summary>Its code can create a database, so a new name may be all that it needs.</summary>
    public bool CreatesDatabases { get; init; }

    /// <summary>Those of the settings come first, since they replace the code's.</summary>
    public IEnumerable<string> Texts => Settings.Select(setting => setting.Value).OfType<string>().Concat(Literals);

    public List<ConnectionString> Connections => [.. Texts.Select(ConnectionString.Parse).OfType<ConnectionString>()];

    /// <param name="assemblyPath">The test assembly.</param>
    public static SuiteSettings Read(string assemblyPath)
    {
        var folder = Path.GetDirectoryName(assemblyPath)!;
        if (!Directory.Exists(folder))
        {
            return None;
        }

        // The build copies the symbols of the user's own projects, and not those of packages.
        var own = Directory.GetFiles(folder, "*.dll").Where(path => File.Exists(Path.ChangeExtension(path, ".pdb")));
        var modules = own.Prepend(assemblyPath)
            .Distinct()
            .Take(MaxAssemblies)
            .Select(ReadModule)
            .OfType<ModuleDefinition>();
        var code = new CodeSettings(modules);
        var inShell = Environment
            .GetEnvironmentVariables()
            .Keys.Cast<string>()
            .Where(name => name.StartsWith("ConnectionStrings__", StringComparison.OrdinalIgnoreCase));
        var others = inShell.Concat(OfLibraries).Select(name => new Setting(name));
        return new SuiteSettings([.. JsonFileSettings.In(folder), .. code.Settings(), .. others], code.Literals)
        {
            CreatesDatabases = code.CreatesDatabases,
        };
    }

    /// <param name="values">What the variables were in the hosts, which wins over files and code.</param>
    /// <param name="inShell">Looks up a variable of this process.</param>
    public SuiteSettings With(IReadOnlyDictionary<string, string> values, Func<string, string?> inShell)
    {
        Setting AsInHosts(Setting setting) =>
            values.TryGetValue(setting.Name, out var value)
                ? setting with
                {
                    Value = value,
                    IsInherited = inShell(setting.Name) == value,
                }
                : setting;

        return this with
        {
            Settings = [.. Settings.Select(AsInHosts)],
        };
    }

    /// <summary>From memory, since an open file could not be built again on Windows.</summary>
    private static ModuleDefinition? ReadModule(string path)
    {
        try
        {
            return ModuleDefinition.ReadModule(new MemoryStream(File.ReadAllBytes(path)));
        }
        catch (Exception error) when (error is BadImageFormatException or IOException or UnauthorizedAccessException)
        {
            // A native library has symbols too.
            return null;
        }
    }
}
