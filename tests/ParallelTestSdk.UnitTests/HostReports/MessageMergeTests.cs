using System.Text.Json.Nodes;
using ParallelTestSdk.Core.HostReports;
using ParallelTestSdk.Core.Reports;
using static ParallelTestSdk.Core.Discovery.Outcome;
using static ParallelTestSdk.UnitTests.HostReports.FakeMessages;
using static ParallelTestSdk.UnitTests.HostReports.FakeRun;

namespace ParallelTestSdk.UnitTests.HostReports;

public sealed class MessageMergeTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly FakeRun run = new();
    private readonly List<MessageFile> files = [];
    private readonly Dictionary<string, ScenarioTitle> titles = Titles;

    public void Dispose() => folder.Dispose();

    [Fact]
    public void What_every_host_declares_is_there_once()
    {
        var (first, second) = (run.Host(), run.Host());
        run.Finish(Report(first, Pay, Passed));
        run.Finish(Report(second, FirstRow, Passed));
        Write(first, second);

        var merged = Merge();

        Assert.Equal(
            "testRunStarted meta stepDefinition hook source gherkinDocument pickle pickle pickle testCase testCase",
            string.Join(' ', merged.Take(11).Select(message => message.Kind))
        );
        Assert.Equal(["Pay #0 PASSED", "Add 1 #0 PASSED", "success"], Story(merged));
    }

    [Fact]
    public void A_retry_is_another_attempt_and_a_row_that_came_along_is_none()
    {
        var (first, retry) = (run.Host(), run.Host());
        run.Finish(Report(first, FirstRow, Failed));
        run.Finish(Report(retry, SecondRow, Passed), Report(first, SecondRow, Failed));
        Report(retry, FirstRow, Passed);
        Write(first, retry);

        Assert.Equal(["Add 1 #0 FAILED", "Add 2 #0 FAILED retried", "Add 2 #1 PASSED", "failure"], Story(Merge()));
    }

    [Fact]
    public void A_flaky_scenario_leaves_the_run_a_success()
    {
        var (first, retry) = (run.Host(), run.Host());
        run.Finish(Report(retry, Pay, Passed), Report(first, Pay, Failed));
        Write(first, retry);

        Assert.Equal(["Pay #0 FAILED retried", "Pay #1 PASSED", "success"], Story(Merge()));
    }

    [Fact]
    public void The_scenarios_of_a_host_without_a_file_come_from_the_final_results()
    {
        var (whole, crashed) = (run.Host(), run.Host());
        run.Finish(Report(crashed, Pay, Passed), Report(whole, Pay, Failed));
        run.Finish(Made(FirstRow, Failed, "The test host died"));
        run.Finish(Report(crashed, Login, Passed));
        run.Finish(Made("Shop.UnitTests.IsNoScenario", Failed));
        Write(whole);

        var merged = Merge();

        Assert.Equal(
            ["Pay #0 FAILED retried", "Pay #1 PASSED", "Add 1 #0 FAILED", "It works #0 PASSED", "failure"],
            Story(merged)
        );
        Assert.Single(merged, message => message.ToLine().Contains("The test host died", StringComparison.Ordinal));
    }

    [Fact]
    public void A_quarantined_failure_ends_as_skipped()
    {
        var host = run.Host();
        run.Quarantine(Report(host, Pay, Failed));
        Write(host);

        Assert.Equal(["Pay #0 FAILED retried", "Pay #1 SKIPPED", "success"], Story(Merge()));
    }

    [Fact]
    public void A_fault_outside_the_scenarios_becomes_a_failed_scenario()
    {
        var host = run.Host();
        run.Finish(Report(host, Pay, Passed));
        run.Finish(Made(FirstRow, Skipped, "Not run"));
        run.Faults.Add("the run was cancelled");
        Write(host);

        Assert.Equal(
            ["Pay #0 PASSED", "Add 1 #0 SKIPPED", "The run failed outside its scenarios #0 FAILED", "failure"],
            Story(Merge())
        );
    }

    [Fact]
    public void A_hook_that_fails_after_a_host_s_scenarios_fails_the_run()
    {
        var host = run.Host();
        run.Finish(Report(host, Pay, Passed));
        files.Add(Read(host, Of(host, success: false))!);

        Assert.Equal(["Pay #0 PASSED", "failure"], Story(Merge()));
    }

    [Fact]
    public void A_scenario_whose_result_is_not_final_here_is_left_out()
    {
        var host = run.Host();
        run.Finish(Report(host, FirstRow, Passed));
        Report(host, SecondRow, Failed);
        Report(host, Pay, Failed);
        Write(host);

        Assert.Equal(["Add 1 #0 PASSED", "success"], Story(Merge()));
    }

    [Theory]
    [InlineData(true, "Pay #1 PASSED", "success")]
    [InlineData(false, "Pay #1 PASSED", "Another title #0 FAILED", "failure")]
    public void A_failure_is_not_hidden_where_the_titles_match_nothing(bool retryCounts, params string[] ending)
    {
        titles[Pay] = new ScenarioTitle("Cart", "Another title");
        var (first, retry) = (run.Host(), run.Host());
        var (failed, passed) = (Report(first, Pay, Failed), Report(retry, Pay, Passed));
        run.Finish(retryCounts ? passed : failed);
        Write(first, retry);

        Assert.Equal(["Pay #0 FAILED retried", .. ending], Story(Merge()));
    }

    [Theory]
    [InlineData("")]
    [InlineData("""{"testRunFini""")]
    public void Half_a_file_is_no_file(string lastLine)
    {
        var host = run.Host();
        Report(host, Pay, Passed);

        Assert.Null(Read(host, [.. Of(host)[..^1], lastLine]));
    }

    /// <summary>Each attempt as it ends, with its last step's status, and then the run's success.</summary>
    private static List<string> Story(List<Envelope> messages)
    {
        Envelope Find(string? id) => messages.Single(message => message["id"] == id);

        var story = new List<string>();
        foreach (var end in messages.Where(message => message.Kind == "testCaseFinished"))
        {
            var start = Find(end["testCaseStartedId"]);
            var pickle = Find(Find(start["testCaseId"])["pickleId"]);
            var step = messages.Last(message =>
                message.Kind == "testStepFinished" && message["testCaseStartedId"] == start["id"]
            );
            var retried = end["willBeRetried"] == "true" ? " retried" : "";
            story.Add($"{pickle["name"]} #{start["attempt"]} {step.Body["testStepResult"]!["status"]}{retried}");
        }

        story.Add(messages[^1]["success"] == "true" ? "success" : "failure");
        return story;
    }

    /// <summary>Every id must be new, and every reference must be to one that came before.</summary>
    private static void CheckIds(JsonNode? node, HashSet<string> ids)
    {
        foreach (var item in node as JsonArray ?? [])
        {
            CheckIds(item, ids);
        }

        foreach (var (name, value) in node as JsonObject ?? [])
        {
            if (name == "id")
            {
                Assert.True(ids.Add($"{value}"), $"{value} is there twice");
            }
            else if (name.EndsWith("Id", StringComparison.Ordinal))
            {
                Assert.Contains($"{value}", ids);
            }
            else if (name.EndsWith("Ids", StringComparison.Ordinal))
            {
                Assert.All(value!.AsArray(), id => Assert.Contains($"{id}", ids));
            }
            else
            {
                CheckIds(value, ids);
            }
        }
    }

    private MessageFile? Read(HostRun host, List<string> lines) =>
        MessageFile.Read(host, folder.Write($"{host.Batch.Id}.ndjson", string.Join('\n', lines)));

    private void Write(params HostRun[] hosts) => files.AddRange(hosts.Select(host => Read(host, Of(host))!));

    private List<Envelope> Merge()
    {
        var lines = new MessageMerge(run.Results, files, titles).Lines().ToList();
        Assert.DoesNotContain(lines, line => line.Contains('<', StringComparison.Ordinal));
        var messages = lines.ConvertAll(Envelope.Parse);
        var ids = new HashSet<string>();
        messages.ForEach(message => CheckIds(message.Body, ids));
        Assert.Distinct(messages.Where(message => message.Kind == "testCase").Select(message => message["pickleId"]));
        return messages;
    }
}
