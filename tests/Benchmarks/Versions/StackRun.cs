using System.Diagnostics;
using System.Text;
using System.Text.RegularExpressions;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Benchmarks.Versions;

internal sealed record Verdict(int ExitCode, int Passed, int Failed, int Skipped, int Total);

/// <summary>One <c>dotnet test</c> of a stack: what it printed, and what its tests recorded.</summary>
/// <param name="Ran">The name of a test for each time that it ran, in alphabetical order.</param>
/// <param name="Hosts">How many processes ran tests.</param>
internal sealed record StackRun(Verdict Verdict, string Output, string[] Ran, int Hosts)
{
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(2);

    /// <summary>The reason that the run gave for not sharding, or null.</summary>
    public string? WhyPlain =>
        Regex.Match(Output, "running plainly: (.*)") is { Success: true } line ? line.Groups[1].Value.Trim() : null;

    public static StackRun Start(string folder, string[] arguments, bool withFaults = false)
    {
        var records = Directory.CreateDirectory(Path.Combine(folder, "records", Path.GetRandomFileName()));
        var command = new ProcessStartInfo("dotnet", Workbench.TestCommand(arguments)) { WorkingDirectory = folder };
        command.Environment[StackSource.RecordsVariable] = records.FullName;
        command.Environment[StackSource.FaultsVariable] = withFaults ? "1" : "0";
        command.Environment["DOTNET_CLI_UI_LANGUAGE"] = "en";

        using var printed = new MemoryStream();
        using var process = new ChildProcess(command, printed);
        var exitCode = process.WaitForExit(Limit) ? process.ExitCode : -1;
        var errors = process.LastOutput();
        var output = Encoding.UTF8.GetString(printed.ToArray()) + errors;

        var hosts = records.GetFiles("*.txt");
        var ran = hosts.SelectMany(file => File.ReadAllLines(file.FullName)).Order(StringComparer.Ordinal);
        return new StackRun(ReadVerdict(exitCode, output), output, [.. ran], hosts.Length);
    }

    private static Verdict ReadVerdict(int exitCode, string output) =>
        new(
            exitCode,
            Passed: Count(output, "Passed|succeeded"),
            Failed: Count(output, "Failed|failed"),
            Skipped: Count(output, "Skipped|skipped"),
            Total: Count(output, "Total|total")
        );

    /// <summary>A number in VSTest's summary or in MTP's, or 0.</summary>
    private static int Count(string output, string label) =>
        Regex.Matches(output, $@"(?:{label}): +(\d+)") is [.., var last] ? int.Parse(last.Groups[1].Value) : 0;
}
