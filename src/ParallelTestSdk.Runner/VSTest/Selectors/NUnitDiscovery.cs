using System.Globalization;
using System.Xml.Linq;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.VSTest.Selectors;

/// <summary>Lists NUnit's tests through the hook's <c>NUnitExplorer</c>, with the settings that the adapter would use.</summary>
internal sealed class NUnitDiscovery(RunRequest request, string assembly, string adapterPath)
{
    /// <summary>Under these the adapter names or selects tests in another way.</summary>
    private static readonly (string Path, string Value)[] Unsupported =
    [
        ("NUnit/DiscoveryMethod", "Legacy"),
        ("NUnit/UseParentFQNForParametrizedTests", "true"),
        ("RunConfiguration/DesignMode", "true"),
    ];

    private readonly RunSettings settings = request.Settings;

    public static bool IsBeside(string assemblyPath) =>
        File.Exists(Path.Combine(Path.GetDirectoryName(assemblyPath)!, "nunit.framework.dll"));

    public static string? FindAdapter(RunRequest request) =>
        request.AdapterPaths.FirstOrDefault(path =>
            Path.GetFileName(path).Equals("NUnit3.TestAdapter.dll", StringComparison.OrdinalIgnoreCase)
        );

    /// <param name="explore">Runs the explorer on a request file, and gives its failure or null.</param>
    public (Discovery, Selector) Run(string requestPath, Func<string?> explore)
    {
        var seed = Seed();
        WriteRequest(requestPath, seed);
        if ((WhyNot() ?? explore()) is { } why)
        {
            return (Discovery.None(why), new());
        }

        using var answer = new BinaryReader(new BufferedStream(File.OpenRead(requestPath + ".answer"), 1 << 16));
        var tree = new NUnitTree(answer);
        if (
            tree.Explicit.Count > 0
            && (tree.Tests.Count == 0 || (tree.FilterXml.Length > 0 && settings.Is("NUnit/ExplicitMode", "Relaxed")))
        )
        {
            return (Discovery.None("the selection asks for NUnit's explicit tests"), new());
        }

        if (
            tree
                .Tests.Where(test => tree.NameUses[test.Key] > 1)
                .GroupBy(test => test.Key)
                .FirstOrDefault(same => same.DistinctBy(test => test.Class).Count() > 1) is
            { } shared
        )
        {
            return (Discovery.None($"several classes have a test named {shared.Key}"), new());
        }

        try
        {
            var inventory = new Inventory(assembly, tree.Tests);
            var where = request.Filter is null
                ? settings.Get("NUnit/Where")
                : NUnitWhere.From(XElement.Parse(tree.FilterXml, LoadOptions.PreserveWhitespace));
            return (
                new(inventory),
                new NUnitSelector(inventory, tree, where, seed.ToString(CultureInfo.InvariantCulture))
            );
        }
        catch (NotSupportedException error)
        {
            return (Discovery.None(error.Message), new());
        }
    }

    private string? WhyNot() =>
        Array.Find(Unsupported, setting => settings.Is(setting.Path, setting.Value)).Path is { } path
            ? $"the run setting {path.Replace('/', '.')} changes how NUnit selects tests"
        : request.Filter is not null && settings.Is("NUnit/UseNUnitFilter", "false")
            ? "the run setting NUnit.UseNUnitFilter changes how NUnit selects tests"
        : request.AdapterPaths.Select(Path.GetFileName).FirstOrDefault(IsOtherAdapter) is { } other
            ? $"NUnit's tests cannot be shared out beside those of {other}"
        : null;

    /// <summary>Some loggers name their assembly as an adapter's, so that VSTest loads it.</summary>
    private static bool IsOtherAdapter(string? file) =>
        file is not null
        && file.EndsWith("TestAdapter.dll", StringComparison.OrdinalIgnoreCase)
        && !Array.Exists(["NUnit", ".Extension.", "Logger"], part =>
            file.Contains(part, StringComparison.OrdinalIgnoreCase)
        );

    /// <summary>One seed for all hosts, so that the rows of <c>[Random]</c> have the same names in each.</summary>
    private int Seed()
    {
        var saved = Path.Combine(Path.GetDirectoryName(request.Source)!, "nunit_random_seed.tmp");
        return int.TryParse(
            settings.Get("NUnit/RandomSeed") ?? (File.Exists(saved) ? File.ReadAllText(saved) : null),
            CultureInfo.InvariantCulture,
            out var seed
        )
            ? seed
            : Random.Shared.Next();
    }

    private void WriteRequest(string path, int seed)
    {
        using var writer = new BinaryWriter(File.Create(path), TextFile.Utf8);
        Array.ForEach(
            [
                request.Source,
                adapterPath,
                request.Filter ?? "",
                settings.Get("NUnit/Where") ?? "",
                settings.Get("NUnit/DefaultTestNamePattern") ?? "{m}{a}",
            ],
            writer.Write
        );
        writer.Write(seed);
        writer.Write(Path.Combine(Path.GetDirectoryName(request.Source)!, settings.Get("NUnit/WorkDirectory") ?? ""));
        writer.Write(settings.Parameters.Count());
        foreach (var (name, value) in settings.Parameters)
        {
            writer.Write(name);
            writer.Write(value);
        }
    }
}
