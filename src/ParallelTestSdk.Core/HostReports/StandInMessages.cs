using System.Text.Json.Nodes;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>
/// Makes Cucumber messages for results that no host's file has. We do not know which step failed, so a hook of ours
/// carries the result.
/// </summary>
internal sealed class StandInMessages(RunResults run)
{
    private const string HookId = "parallel-test-sdk";
    private const long NanosecondsPerTick = 100;

    private int idCount;

    public static Envelope Hook =>
        new(
            "hook",
            new JsonObject
            {
                ["id"] = HookId,
                ["name"] = "ParallelTestSdk",
                ["sourceReference"] = new JsonObject(),
                ["type"] = "AFTER_TEST_CASE",
            }
        );

    public static JsonObject Timestamp(DateTimeOffset time) => Duration(time - DateTimeOffset.UnixEpoch);

    /// <summary>The source, the document and then the pickles of a feature of which we know only the titles.</summary>
    public List<Envelope> Feature(string uri, string title, IReadOnlyList<string> scenarios)
    {
        var children = new JsonArray();
        var pickles = new List<Envelope>();
        foreach (var name in scenarios)
        {
            var id = NextId();
            var scenario = Node("Scenario", name, line: children.Count + 2);
            scenario["id"] = id;
            scenario["steps"] = new JsonArray();
            scenario["examples"] = new JsonArray();
            children.Add(new JsonObject { ["scenario"] = scenario });
            pickles.Add(Pickle(uri, name, id));
        }

        var feature = Node("Feature", title, line: 1);
        feature["language"] = "en";
        feature["children"] = children;
        var lines = scenarios.Select(name => $"  Scenario: {name.ReplaceLineEndings(" ")}\n");
        var source = new JsonObject
        {
            ["uri"] = uri,
            ["data"] = $"Feature: {title}\n{string.Concat(lines)}",
            ["mediaType"] = "text/x.cucumber.gherkin+plain",
        };
        var document = new JsonObject
        {
            ["uri"] = uri,
            ["feature"] = feature,
            ["comments"] = new JsonArray(),
        };
        return [new Envelope("source", source), new Envelope("gherkinDocument", document), .. pickles];
    }

    public Envelope TestCase(Envelope pickle, string runId)
    {
        var steps = new JsonArray();
        foreach (var step in pickle.Body["steps"]!.AsArray())
        {
            steps.Add(new JsonObject { ["id"] = NextId(), ["pickleStepId"] = $"{step!["id"]}" });
        }

        steps.Add(new JsonObject { ["id"] = NextId(), ["hookId"] = HookId });
        var testCase = new JsonObject
        {
            ["id"] = NextId(),
            ["pickleId"] = pickle["id"],
            ["testSteps"] = steps,
            ["testRunStartedId"] = runId,
        };
        return new Envelope("testCase", testCase);
    }

    public IEnumerable<Envelope> Attempt(Envelope testCase, int attempt, TestFinished final)
    {
        var id = NextId();
        var ended = run.Started.AddSeconds(final.At);
        var started = ended.AddSeconds(-final.Result.Seconds);
        var start = new JsonObject
        {
            ["attempt"] = attempt,
            ["id"] = id,
            ["testCaseId"] = testCase["id"],
            ["timestamp"] = Timestamp(started),
        };
        yield return new Envelope("testCaseStarted", start);
        foreach (var step in testCase.Body["testSteps"]!.AsArray())
        {
            var isHook = step!["hookId"] is not null;
            yield return new Envelope("testStepStarted", StepEvent(id, step, started));
            var finish = StepEvent(id, step, isHook ? ended : started);
            finish["testStepResult"] = isHook ? HookResult(final) : StepResult(final.Result.Outcome);
            yield return new Envelope("testStepFinished", finish);
        }

        var end = new JsonObject
        {
            ["testCaseStartedId"] = id,
            ["timestamp"] = Timestamp(ended),
            ["willBeRetried"] = false,
        };
        yield return new Envelope("testCaseFinished", end);
    }

    private static JsonObject Duration(TimeSpan time) =>
        new()
        {
            ["seconds"] = time.Ticks / TimeSpan.TicksPerSecond,
            ["nanos"] = time.Ticks % TimeSpan.TicksPerSecond * NanosecondsPerTick,
        };

    private static JsonObject Node(string keyword, string name, int line) =>
        new()
        {
            ["location"] = new JsonObject { ["line"] = line, ["column"] = 1 },
            ["tags"] = new JsonArray(),
            ["keyword"] = keyword,
            ["name"] = name,
            ["description"] = "",
        };

    private static JsonObject StepEvent(string attemptId, JsonNode step, DateTimeOffset time) =>
        new()
        {
            ["testCaseStartedId"] = attemptId,
            ["testStepId"] = $"{step["id"]}",
            ["timestamp"] = Timestamp(time),
        };

    private static string Status(Outcome outcome) => outcome.ToString().ToUpperInvariant();

    private static JsonObject StepResult(Outcome outcome) =>
        new()
        {
            ["duration"] = Duration(TimeSpan.Zero),
            ["status"] = outcome == Outcome.Failed ? "UNKNOWN" : Status(outcome),
        };

    private static JsonObject HookResult(TestFinished final)
    {
        var result = final.Result;
        var json = new JsonObject
        {
            ["duration"] = Duration(TimeSpan.FromSeconds(result.Seconds)),
            ["status"] = Status(result.Outcome),
        };
        string?[] parts = [.. final.Notes, result.Message, result.Details.StackTrace];
        var message = string.Join('\n', parts.Where(part => !string.IsNullOrEmpty(part)));
        if (message.Length > 0)
        {
            json["message"] = message;
        }

        return json;
    }

    private Envelope Pickle(string uri, string name, string scenarioId) =>
        new(
            "pickle",
            new JsonObject
            {
                ["id"] = NextId(),
                ["uri"] = uri,
                ["name"] = name,
                ["language"] = "en",
                ["steps"] = new JsonArray(),
                ["tags"] = new JsonArray(),
                ["astNodeIds"] = new JsonArray(JsonValue.Create(scenarioId)),
            }
        );

    private string NextId()
    {
        idCount++;
        return $"{HookId}-{idCount}";
    }
}
