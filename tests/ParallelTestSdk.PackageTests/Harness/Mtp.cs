using System.Text.RegularExpressions;

namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>Says a scenario as a user of Microsoft.Testing.Platform would, for the samples whose names start with Mtp.</summary>
internal static partial class Mtp
{
    public const string Folder = "Mtp";

    public const int TestsFailed = 2;
    public const int ZeroTests = 8;
    public const int TooFewTests = 9;
    public const int SessionFailed = 10;

    /// <summary>It chooses the platform for the folder in which <c>dotnet test</c> is typed.</summary>
    private const string Choice = "global.json";

    public static bool Is(string sample) => sample.StartsWith(Folder, StringComparison.Ordinal);

    public static bool Ran(string runFolder) => File.Exists(Path.Combine(runFolder, Choice));

    public static StartedRun Start(string project, Scenario scenario) =>
        Start(
            project,
            Path.GetFileName(project) == "MtpTUnit.csproj" ? WithTreeFilter(scenario) : scenario,
            [
                "test",
                Path.GetExtension(project) == ".slnx" ? "--solution" : "--project",
                project,
                "--no-build",
                "--results-directory",
                Run.ResultsFolderName,
                .. scenario.WritesTrx ? ["--report-trx"] : Array.Empty<string>(),
                .. scenario.Options.Select(option => $"-p:{option.Key}={option.Value}"),
            ]
        );

    /// <summary>Starts any command of <c>dotnet</c>, followed by the scenario's arguments.</summary>
    public static StartedRun Start(string label, Scenario scenario, params string[] command) =>
        new(
            label,
            scenario.File(Choice, File.ReadAllText(Path.Combine(Repository.Root, "tests", "Samples", Folder, Choice))),
            command
        );

    /// <summary>TUnit has no <c>--filter</c>. The shared tests select a namespace or a class by it.</summary>
    private static Scenario WithTreeFilter(Scenario scenario) =>
        scenario.Arguments.IndexOf("--filter") is >= 0 and var at
        && Prefix().Match(scenario.Arguments[at + 1]) is { Success: true } prefix
            ? scenario.Without(at, 2).With("--treenode-filter", $"/*/{prefix.Groups[1]}/{prefix.Groups[2]}*/*")
            : scenario;

    [GeneratedRegex(@"^FullyQualifiedName~(\w+)\.(\w*)$")]
    private static partial Regex Prefix();
}
