using System.Text.RegularExpressions;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>Runs a scenario under Microsoft.Testing.Platform, for the samples whose names start with Mtp.</summary>
internal static partial class Mtp
{
    public const string Folder = "Mtp";

    public const int TestsFailed = 2;
    public const int ZeroTests = 8;
    public const int TooFewTests = 9;
    public const int SessionFailed = 10;

    /// <summary>Selects the platform for the folder in which <c>dotnet test</c> is typed.</summary>
    private const string GlobalJson = "global.json";

    public static bool Is(string sample) => sample.StartsWith(Folder, StringComparison.Ordinal);

    public static bool WasUsedIn(string runFolder) => File.Exists(Path.Combine(runFolder, GlobalJson));

    public static StartedRun Start(string project, Scenario scenario)
    {
        var targetOption = Path.GetExtension(project) == ".slnx" ? "--solution" : "--project";
        List<string> command =
        [
            "test",
            targetOption,
            project,
            "--no-build",
            "--results-directory",
            Run.ResultsFolderName,
        ];
        if (scenario.WritesTrx)
        {
            command.Add("--report-trx");
        }

        command.AddRange(scenario.OptionArguments);
        var isTUnit = Path.GetFileName(project) == "MtpTUnit.csproj";
        return Start(project, isTUnit ? WithTreeFilter(scenario) : scenario, [.. command]);
    }

    /// <summary>Starts any command of <c>dotnet</c>, followed by the scenario's arguments.</summary>
    public static StartedRun Start(string label, Scenario scenario, params string[] command)
    {
        var globalJson = File.ReadAllText(Path.Combine(Repository.Root, "tests", "Samples", Folder, GlobalJson));
        return new StartedRun(label, scenario.File(GlobalJson, globalJson), command);
    }

    /// <summary>TUnit has no <c>--filter</c>. The shared tests select a namespace or a class by it.</summary>
    private static Scenario WithTreeFilter(Scenario scenario)
    {
        var index = scenario.Arguments.IndexOf("--filter");
        if (index < 0)
        {
            return scenario;
        }

        var filter = NamespaceAndClassFilter().Match(scenario.Arguments[index + 1]);
        if (!filter.Success)
        {
            return scenario;
        }

        return scenario.WithoutFilter().With("--treenode-filter", $"/*/{filter.Groups[1]}/{filter.Groups[2]}*/*");
    }

    [GeneratedRegex(@"^FullyQualifiedName~(\w+)\.(\w*)$")]
    private static partial Regex NamespaceAndClassFilter();
}
