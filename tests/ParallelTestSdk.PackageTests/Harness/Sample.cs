using System.Collections.Concurrent;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>A project of <c>tests/Samples</c>, built on first use and shared by all tests.</summary>
internal sealed class Sample
{
    private static readonly ConcurrentDictionary<(string Name, bool HasPackage), Sample> All = new();

    private readonly ConcurrentDictionary<string, Lazy<Run>> sharedRuns = new();
    private readonly Lazy<string> folder;

    private Sample(string name, Func<string> build) => (Name, folder) = (name, new Lazy<string>(build));

    /// <summary>The name of the project and of its assembly.</summary>
    public string Name { get; }

    public string Folder => folder.Value;

    public string Project => Directory.GetFiles(Folder, $"{Name}.?sproj").Single();

    public string Assembly => Path.Combine(OutputFolder(Folder), $"{Name}.dll");

    public static Sample Named(string name) => Shared(name, hasPackage: true);

    public static Sample WithoutPackage(string name) => Shared(name, hasPackage: false);

    /// <summary>A private copy of a built sample, without the state that earlier runs left under obj.</summary>
    /// <param name="label">Becomes part of its folder's name.</param>
    public static Sample Copy(string name, string label = "") =>
        new(name, () => SampleTree.CopyBuilt(Named(name).Folder, label));

    public Run Run(Scenario scenario)
    {
        using var started = Start(scenario);
        return started.Wait();
    }

    /// <summary>Runs the scenario once for all the tests that ask for it.</summary>
    public Run SharedRun(Scenario scenario) =>
        sharedRuns.GetOrAdd(scenario.Key, _ => new Lazy<Run>(() => Run(scenario))).Value;

    /// <summary>What a sharded run is compared with: the same scenario with <c>ParallelWorkers=0</c>.</summary>
    public Run PlainRun(Scenario scenario) => SharedRun(scenario.Plainly());

    public StartedRun Start(Scenario scenario) =>
        Mtp.Is(Name) ? Mtp.Start(Project, scenario) : StartedRun.OfProject(Project, scenario);

    private static Sample Shared(string name, bool hasPackage) =>
        All.GetOrAdd((name, hasPackage), _ => new Sample(name, () => Build(name, hasPackage)));

    private static string OutputFolder(string folder) => Path.Combine(folder, "bin", "Debug", Sdk.Framework);

    private static string Build(string name, bool hasPackage)
    {
        var tree = hasPackage ? SampleTree.WithPackage : SampleTree.WithoutPackage;
        var folder = Path.Combine(tree, Mtp.Is(name) ? Mtp.Folder : "", name);
        DotnetProcess.Succeed(folder, Sdk.IsNamed ? ["build"] : ["build", "--no-restore"]);
        Precompiler.Apply(name, OutputFolder(folder));
        return folder;
    }
}
