using System.Globalization;
using System.Reflection;
using System.Xml.Linq;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>
/// Lists NUnit's tests through the hook's <c>NUnitExplorer</c>, with the settings that the adapter would use.
/// </summary>
internal sealed class NUnitDiscovery(RunRequest request, string assembly, string adapterPath)
{
    private const int BufferBytes = 64 * 1024;

    /// <summary>Under these the adapter names or selects tests in another way.</summary>
    private static readonly (string Path, string Value)[] UnsupportedSettings =
    [
        ("NUnit/DiscoveryMethod", "Legacy"),
        ("NUnit/UseParentFQNForParametrizedTests", "true"),
        ("RunConfiguration/DesignMode", "true"),
    ];

    /// <summary>Some loggers name their assembly like an adapter's, so that VSTest loads it.</summary>
    private static readonly string[] NotOtherAdapters = ["NUnit", ".Extension.", "Logger"];

    private readonly RunSettings settings = request.Settings;

    private string SourceFolder => Path.GetDirectoryName(request.Source)!;

    public static string? FindAdapter(RunRequest request) =>
        request.AdapterPaths.FirstOrDefault(path =>
            Path.GetFileName(path).Equals(NUnitFiles.Adapter, StringComparison.OrdinalIgnoreCase)
        );

    public static string RequestPath(RunFolder folder) => Path.Combine(folder.Root, "explore");

    public static string AnswerPath(string requestPath) => requestPath + ".answer";

    /// <param name="explore">Runs the explorer on the request file, and gives its failure or null.</param>
    public (Discovery, Selector) Run(string requestPath, Func<string?> explore)
    {
        var seed = ChooseSeed();
        WriteRequest(requestPath, seed);
        if ((WhyRequestIsUnsupported() ?? explore()) is { } failure)
        {
            return NotSharded(failure);
        }

        using var answer = new BinaryReader(new BufferedStream(File.OpenRead(AnswerPath(requestPath)), BufferBytes));
        if (answer.ReadString() is { Length: > 0 } missingMember)
        {
            return NotSharded(missingMember);
        }

        var frameworkVersion = Version.Parse(answer.ReadString());
        var versions = new NUnitVersions(frameworkVersion, AssemblyName.GetAssemblyName(adapterPath).Version!);
        var tree = new NUnitTree(answer);
        if (WhyNotSelectable(tree, versions) is { } whyNot)
        {
            return NotSharded(whyNot);
        }

        try
        {
            var inventory = new Inventory(assembly, tree.Tests);
            var seedText = seed.ToString(CultureInfo.InvariantCulture);
            var selector = new NUnitSelector(inventory, tree, UserWhere(tree), seedText)
            {
                ExtraSettings = versions.SettingsForSelection,
            };
            return (new Discovery(inventory), selector);
        }
        catch (NotSupportedException error)
        {
            return NotSharded(error.Message);
        }
    }

    private (Discovery, Selector) NotSharded(string why) =>
        (Discovery.None(why), new Selector(ClassNames.Of(request.Source)));

    private static bool IsOtherAdapter(string? file) =>
        file is not null
        && file.EndsWith("TestAdapter.dll", StringComparison.OrdinalIgnoreCase)
        && !Array.Exists(NotOtherAdapters, part => file.Contains(part, StringComparison.OrdinalIgnoreCase));

    private string? WhyRequestIsUnsupported()
    {
        foreach (var (path, value) in UnsupportedSettings)
        {
            if (settings.Is(path, value))
            {
                return $"the run setting {path.Replace('/', '.')} changes how NUnit selects tests";
            }
        }

        if (request.Filter is not null && settings.Is("NUnit/UseNUnitFilter", "false"))
        {
            return "the run setting NUnit.UseNUnitFilter changes how NUnit selects tests";
        }

        var otherAdapter = request.AdapterPaths.Select(Path.GetFileName).FirstOrDefault(IsOtherAdapter);
        return otherAdapter is null ? null : $"NUnit's tests cannot be shared out beside those of {otherAdapter}";
    }

    private string? WhyNotSelectable(NUnitTree tree, NUnitVersions versions)
    {
        if (WouldRunExplicitTests(tree, versions))
        {
            return "the selection asks for NUnit's explicit tests";
        }

        foreach (var sameName in tree.Tests.Where(test => !tree.IsUnique(test.Key)).GroupBy(test => test.Key))
        {
            if (sameName.DistinctBy(test => test.Class).Count() > 1)
            {
                return $"several classes have a test named {sameName.Key}";
            }
        }

        return null;
    }

    /// <summary>NUnit runs explicit tests if nothing else is selected, or in relaxed mode under any filter.</summary>
    private bool WouldRunExplicitTests(NUnitTree tree, NUnitVersions versions)
    {
        if (tree.ExplicitTests.Count == 0)
        {
            return false;
        }

        var isRelaxed = versions.MayRunExplicitTests || settings.Is("NUnit/ExplicitMode", "Relaxed");
        return tree.Tests.Count == 0 || (tree.FilterXml.Length > 0 && isRelaxed);
    }

    /// <summary>The user's selection in NUnit's language. A <c>--filter</c> overrides the run setting.</summary>
    /// <exception cref="NotSupportedException">The language cannot express the filter.</exception>
    private string? UserWhere(NUnitTree tree) =>
        request.Filter is null
            ? settings.Get(NUnitWhere.SettingPath)
            : NUnitWhere.From(XElement.Parse(tree.FilterXml, LoadOptions.PreserveWhitespace));

    /// <summary>One seed for all hosts, so that the rows of <c>[Random]</c> have the same names in each.</summary>
    private int ChooseSeed()
    {
        var text = settings.Get("NUnit/RandomSeed");
        var savedByAdapter = Path.Combine(SourceFolder, "nunit_random_seed.tmp");
        if (text is null && File.Exists(savedByAdapter))
        {
            text = File.ReadAllText(savedByAdapter);
        }

        return int.TryParse(text, CultureInfo.InvariantCulture, out var seed) ? seed : Random.Shared.Next();
    }

    private void WriteRequest(string path, int seed)
    {
        using var writer = new BinaryWriter(File.Create(path), TextFile.Utf8);
        writer.Write(request.Source);
        writer.Write(adapterPath);
        writer.Write(request.Filter ?? "");
        writer.Write(settings.Get(NUnitWhere.SettingPath) ?? "");
        writer.Write(settings.Get("NUnit/DefaultTestNamePattern") ?? "{m}{a}");
        writer.Write(seed);
        writer.Write(Path.Combine(SourceFolder, settings.Get("NUnit/WorkDirectory") ?? ""));
        writer.Write(settings.Parameters.Count());
        foreach (var (name, value) in settings.Parameters)
        {
            writer.Write(name);
            writer.Write(value);
        }
    }
}
