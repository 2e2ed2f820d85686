using System.Collections.Immutable;
using System.Globalization;
using System.Text;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>
/// What a user types, sets and has on disk for one run. Relative paths start at the run's own folder.
/// </summary>
internal sealed record Scenario
{
    public const string LogFile = "runtime.log";

    private static readonly ImmutableSortedDictionary<string, string> None = ImmutableSortedDictionary<
        string,
        string
    >.Empty.WithComparers(StringComparer.Ordinal);

    private Scenario() { }

    /// <summary>The package's own MSBuild properties, which a plain run leaves out.</summary>
    public ImmutableSortedDictionary<string, string> Options { get; private init; } = None;

    public ImmutableList<string> Arguments { get; private init; } = [];

    public ImmutableSortedDictionary<string, string> Variables { get; private init; } = None;

    public ImmutableSortedDictionary<string, byte[]> Files { get; private init; } =
        ImmutableSortedDictionary.Create<string, byte[]>(StringComparer.Ordinal);

    public bool WritesTrx { get; private init; } = true;

    public IEnumerable<string> OptionArguments => Options.Select(option => $"-p:{option.Key}={option.Value}");

    /// <summary>Equal for scenarios that are the same.</summary>
    public string Key =>
        string.Join(
            '\n',
            [
                WritesTrx,
                .. Options,
                .. Arguments,
                .. Variables,
                .. Files.Select(file => $"{file.Key}={Convert.ToBase64String(file.Value)}"),
            ]
        );

    /// <summary>The whole assembly.</summary>
    public static Scenario Workers(int count) =>
        new Scenario()
            .Option("ParallelWorkers", count.ToString(CultureInfo.InvariantCulture))
            .Option("ParallelRuntimeLog", LogFile);

    /// <summary>The six ordinary classes of three tests.</summary>
    public static Scenario Ordinary(int workers) => Workers(workers).Filter("FullyQualifiedName~Ordinary.");

    public Scenario Option(string name, string value) => this with { Options = Options.SetItem(name, value) };

    public Scenario GroupBy(string mode) => Option("GroupBy", mode);

    public Scenario DryRun() => Option("ParallelDryRun", "true");

    public Scenario DefaultLog() => this with { Options = Options.Remove("ParallelRuntimeLog") };

    /// <summary>Appends to the command line, so inline run settings (<c>--</c>) must come last.</summary>
    public Scenario With(params string[] arguments) => this with { Arguments = Arguments.AddRange(arguments) };

    public Scenario Filter(string filter) => With("--filter", filter);

    public Scenario WithoutFilter() =>
        this with
        {
            Arguments = Arguments.RemoveRange(Arguments.IndexOf("--filter"), 2),
        };

    /// <summary>Leaves out the <c>--logger trx</c> that every run otherwise gets.</summary>
    public Scenario WithoutTrx() => this with { WritesTrx = false };

    public Scenario Variable(string name, string value) => this with { Variables = Variables.SetItem(name, value) };

    public Scenario WithVariables(IEnumerable<KeyValuePair<string, string>> variables) =>
        this with
        {
            Variables = Variables.SetItems(variables),
        };

    /// <summary>Adds rules to the probe's script; tests/Samples/README.md lists the actions.</summary>
    public Scenario Script(params string[] rules) => Append("PROBE_SCRIPT", ';', rules);

    /// <summary>Has the probe record these variables too.</summary>
    public Scenario Recording(params string[] variables) => Append("PROBE_VARIABLES", ',', variables);

    public Scenario File(string name, string text, Encoding? encoding = null)
    {
        byte[] bytes = encoding is null
            ? Encoding.UTF8.GetBytes(text)
            : [.. encoding.Preamble, .. encoding.GetBytes(text)];
        return this with { Files = Files.SetItem(name, bytes) };
    }

    /// <summary>Adds items to the sample's project, which imports them from the run's folder.</summary>
    public Scenario Items(string xml) => File("items.props", $"<Project><ItemGroup>{xml}</ItemGroup></Project>");

    public Scenario Properties(string xml) =>
        File("properties.props", $"<Project><PropertyGroup>{xml}</PropertyGroup></Project>");

    /// <summary>The runtime log that the run starts with.</summary>
    public Scenario Log(params string[] lines) => File(LogFile, string.Join('\n', lines) + "\n");

    public Scenario Plainly() => this with { Options = Workers(0).Options, Files = Files.Remove(LogFile) };

    private Scenario Append(string variable, char separator, string[] items)
    {
        string[] all = Variables.TryGetValue(variable, out var earlier) ? [earlier, .. items] : items;
        return Variable(variable, string.Join(separator, all));
    }
}
