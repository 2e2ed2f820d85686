using System.Diagnostics;
using System.Text;
using System.Text.RegularExpressions;
using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Benchmarks;

/// <summary>A built suite in which each class tests its own part of a library, which can be edited.</summary>
internal sealed partial class PartsSuite
{
    private const string LibraryProject = """
        <Project Sdk="Microsoft.NET.Sdk">
          <PropertyGroup><TargetFramework>net10.0</TargetFramework></PropertyGroup>
        </Project>
        """;

    private readonly Suite suite;
    private readonly int[] revisions;
    private readonly string folder;

    public PartsSuite(Workbench bench, Suite suite)
    {
        this.suite = suite with { HasLibrary = true };
        revisions = new int[suite.Classes.Length];
        var files = new Dictionary<string, string>
        {
            ["Parts/Parts.csproj"] = LibraryProject,
            ["Parts/Parts.cs"] = LibraryCode(),
            ["Bench/Bench.csproj"] = SuiteSource.Project(this.suite),
            ["Bench/Tests.cs"] = SuiteSource.Code(this.suite),
        };
        folder = bench.Build(suite.Name, files, projectFolder: "Bench");
    }

    private string LogPath => Path.Combine(folder, "..", "runtimes.log");

    /// <summary>Writes the runtime log as if the suite's classes were these.</summary>
    public void WriteLog(SuiteClass[] classes) =>
        File.WriteAllLines(
            LogPath,
            classes.Select((suiteClass, index) => $"Bench/Bench.{Suite.ClassName(index)}:{suiteClass.Seconds:0.000}")
        );

    /// <summary>Changes the body of one method, but not its result, and builds.</summary>
    public void Edit(int part)
    {
        revisions[part]++;
        File.WriteAllText(Path.Combine(folder, "..", "Parts", "Parts.cs"), LibraryCode());
        Workbench.WaitForSuccess(Workbench.StartDotnet(folder, ["build", "--no-restore"]));
    }

    public void RemoveReceiptsAndWovenCopy()
    {
        PrivateFolder.Remove(Path.Combine(folder, "obj", "ParallelTestSdk", "impact"));
        Array.ForEach(
            Directory.GetDirectories(Path.Combine(folder, "bin", "Debug"), ".impact-*"),
            PrivateFolder.Remove
        );
    }

    /// <summary>Runs the tests on two workers, and checks that each one passed or was skipped.</summary>
    public (double Seconds, int ClassesRun) Run(string impact)
    {
        var command = Workbench.TestCommand(
            "-p:ParallelWorkers=2",
            $"-p:ParallelImpact={impact}",
            $"-p:ParallelRuntimeLog={LogPath}"
        );
        var clock = Stopwatch.StartNew();
        var output = Workbench.WaitForSuccess(Workbench.StartDotnet(folder, command));
        var seconds = clock.Elapsed.TotalSeconds;

        var summary = Summary().Match(output);
        if (!summary.Success || int.Parse(summary.Groups["total"].Value) != suite.TestCount)
        {
            throw new InvalidOperationException($"The run did not account for {suite.TestCount} tests:\n{output}");
        }

        var testsPerClass = suite.TestCount / suite.Classes.Length;
        return (seconds, int.Parse(summary.Groups["passed"].Value) / testsPerClass);
    }

    private string LibraryCode()
    {
        var code = new StringBuilder("namespace Parts;\n");
        foreach (var (part, revision) in revisions.Index())
        {
            code.Append(
                $$"""
                public static class {{Suite.ClassName(part)}}
                {
                    public static int Twice(int x) => Add(x, x);
                    static int Add(int x, int y) => x + {{revision + 1}} + y - {{revision + 1}};
                }

                """
            );
        }

        return code.ToString();
    }

    [GeneratedRegex(@"Passed: +(?<passed>\d+), Skipped: +\d+, Total: +(?<total>\d+)")]
    private static partial Regex Summary();
}
