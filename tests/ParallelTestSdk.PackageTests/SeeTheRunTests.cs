using System.IO.Compression;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace ParallelTestSdk.PackageTests;

public class SeeTheRunTests
{
    /// <summary>The log leaves worker 1 to Alpha.</summary>
    private static readonly Scenario Eventful = Scenario
        .Ordinary(2)
        .GroupBy("Runtime")
        .Log([.. Stacks.OrdinaryClasses.Select(name => $"NUnit4/{name}:{(name == "Ordinary.Alpha" ? 9 : 1)}")])
        .Script("Ordinary.Alpha.One=take:3000", "Ordinary.Beta.Two=fail-oddly", "Ordinary.Gamma.One=fail@first:1")
        .Option("ParallelRetries", "1")
        .Option("ParallelReport", "out/report.html")
        .Option("ParallelEvents", "true")
        .Option("ParallelProgressInterval", "500ms")
        .Option("ParallelSlowTest", "1s")
        .Variable("GITHUB_ACTIONS", "true")
        .Variable("GITHUB_STEP_SUMMARY", Path.Combine(Scratch.Folder("github"), "summary.md"));

    private static Run Red => Sample.Named("NUnit4").SharedRun(Eventful).ShouldFail();

    [Fact]
    public void A_pipe_sees_progress_a_slow_test_and_each_failure_s_worker()
    {
        Red.ShouldSay("[NUnit4] worker 1 is still running Ordinary.Alpha.One after ")
            .ShouldSay("[NUnit4] worker 2 failed Ordinary.Gamma.One on attempt 1; it will run again");
        Assert.Matches(@"(?m)^\[NUnit4\] \d+ s: \d+/18 tests.* \| 1: Alpha", Red.Output);
        Assert.Matches(
            @"(?m)^\[NUnit4\] worker \d failed Ordinary.Beta.Two\n(\[NUnit4\].*\n)*  Failed Two",
            Red.Output
        );
    }

    [Fact]
    public void The_events_hold_every_result_and_each_class_within_its_batch()
    {
        var events = File.ReadLines(Assert.Single(Red.ResultFiles("*.events.jsonl")))
            .Select(line => JsonSerializer.Deserialize<JsonElement>(line))
            .ToLookup(line => line.GetProperty("event").GetString());
        var alpha = events["class"].Single(line => line.GetProperty("class").ValueEquals("Ordinary.Alpha"));
        double At(string kind) =>
            events[kind]
                .Single(line => line.GetProperty("batch").GetInt32() == alpha.GetProperty("batch").GetInt32())
                .GetProperty("at")
                .GetDouble();

        Assert.Equal(
            Stacks.OrdinaryTests,
            events["test"].Select(line => line.GetProperty("name").GetString()).Order(StringComparer.Ordinal)
        );
        Assert.InRange(alpha.GetProperty("from").GetDouble(), At("batch"), alpha.GetProperty("to").GetDouble() - 2.9);
        Assert.InRange(alpha.GetProperty("to").GetDouble(), 0, At("batchEnd"));
        Assert.InRange(alpha.GetProperty("peakBytes").GetInt64(), 10 << 20, long.MaxValue);
    }

    [Fact]
    public void GitHub_gets_annotations_and_a_summary()
    {
        Assert.Single(Red.Lines, line =>
            line.StartsWith("::error title=Ordinary.Beta.Two::", StringComparison.Ordinal)
        );
        Assert.Single(Red.Lines, line =>
            line.StartsWith("::warning title=Flaky%3A Ordinary.Gamma.One::", StringComparison.Ordinal)
        );
        Assert.Contains(
            "<p>1 failed, 1 flaky, 16 passed. ",
            File.ReadAllText(Eventful.Variables["GITHUB_STEP_SUMMARY"])
        );
    }

    [Fact]
    public void The_report_has_the_failure_s_source_and_its_command()
    {
        var html = File.ReadAllText(Path.Combine(Red.Folder, "out", "report.html"));
        var packed = Convert.FromBase64String(Regex.Match(html, "<script id=\"data\"[^>]*>([^<]*)").Groups[1].Value);
        using var reader = new StreamReader(new GZipStream(new MemoryStream(packed), CompressionMode.Decompress));
        var data = reader.ReadToEnd();

        Assert.Matches(@"\[""Sources/Probe/ProbeActions.cs"",\d+,\d+,"".*throw new ProbeException", data);
        Assert.Contains("dotnet test NUnit4/NUnit4.csproj --filter", data);
    }

    [Fact]
    public void The_tool_makes_the_run_s_own_report_again_from_its_results()
    {
        PackedTool
            .RunIn(Red.Folder, "report", Run.ResultsFolderName)
            .ShouldFail()
            .ShouldSay("Failed: NUnit4, 1 run: 1 failed, 1 flaky, 16 passed");

        Assert.Equal(
            File.ReadAllText(Path.Combine(Red.Folder, "out", "report.html")),
            File.ReadAllText(Path.Combine(Red.Folder, "parallel-report.html"))
        );
    }

    [Fact]
    public void The_printed_command_runs_the_failure_again_and_a_report_that_cannot_be_written_fails_nothing()
    {
        var command = Red.Lines.Single(line => line.StartsWith("  dotnet test ", StringComparison.Ordinal)).Split('"');

        // The project's path is quoted only where it needs to be.
        var unquoted = command[0]["  dotnet test ".Length..].Split(" --filter")[0];
        var project = unquoted.Length > 0 ? unquoted : command[1];
        Assert.Equal(Sample.Named("NUnit4").Project, Path.GetFullPath(project, Red.Folder));

        var again = Sample
            .Named("NUnit4")
            .Run(
                Scenario.Workers(2).Filter(command[^2]).File("taken", "").Option("ParallelReport", "taken/report.html")
            );

        Assert.Equal(["Ordinary.Beta.Two"], again.ShouldPass().ShouldSay("warning: a report stopped: ").TestNames);
    }

    [Fact]
    public void Scenarios_of_all_workers_are_counted_once() =>
        Sample
            .Named("Features")
            .Run(Scenario.Workers(2).Script("Features.Basket.One=fail", "Features.Prices.Row(2)=fail"))
            .ShouldFail()
            .ShouldSay(
                """
                ParallelTestSdk: 12 scenarios in 4 features: 10 passed, 2 failed
                  Feature: Basket
                    Scenario: It works (mostly), "they" say | 100% & more
                  Feature: Prices
                    Scenario: A price is shown (row: "2")

                """
            );
}
