using System.Text.Json;
using System.Text.Json.Nodes;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>One Cucumber message.</summary>
internal sealed record Envelope(string Kind, JsonObject Body)
{
    public string? this[string property] => Body[property]?.ToString();

    public static Envelope Parse(string line)
    {
        var (kind, body) = JsonNode.Parse(line)!.AsObject().Single();
        return new Envelope(kind, body!.AsObject());
    }

    /// <summary>The default encoder escapes angle brackets, so the line may also go into a page's script.</summary>
    public string ToLine() => $"{{{JsonValue.Create(Kind).ToJsonString()}:{Body.ToJsonString()}}}";
}

/// <summary>A scenario as one host ran it.</summary>
internal sealed class HostScenario(HostRun host, Envelope testCase)
{
    public HostRun Host { get; } = host;

    public Envelope TestCase { get; } = testCase;

    /// <summary>The ids of its attempts. A framework's own retry gives it several in one host.</summary>
    public List<string> Attempts { get; } = [];

    /// <summary>Its last attempt had a step that failed, or was pending, undefined or ambiguous.</summary>
    public bool HasFailed { get; set; }
}

/// <summary>
/// What a host's file of Cucumber messages declares. The events, with their attachments, stay on the disk.
/// </summary>
internal sealed class MessageFile(HostRun host, string path)
{
    private readonly Dictionary<string, HostScenario> scenarioByCase = [];
    private readonly Dictionary<string, HostScenario> scenarioByAttempt = [];

    public HostRun Host { get; } = host;

    /// <summary>All that is not an event or a test case, in the file's order.</summary>
    public List<Envelope> Declarations { get; } = [];

    public IReadOnlyCollection<HostScenario> Scenarios => scenarioByCase.Values;

    /// <returns>Null if the host did not finish the file.</returns>
    public static MessageFile? Read(HostRun host, string path)
    {
        var file = new MessageFile(host, path);
        try
        {
            foreach (var message in file.Messages())
            {
                file.Add(message);
            }
        }
        catch (JsonException error)
        {
            // The host died in the middle of a line.
            DiagnosticLog.Swallowed(error);
            return null;
        }

        return file.Declarations.Exists(message => message.Kind == "testRunFinished") ? file : null;
    }

    public IEnumerable<Envelope> Events() => Messages().Where(IsEvent);

    private static bool IsEvent(Envelope message) =>
        message.Kind is "testCaseStarted" or "testRunHookStarted" or "attachment"
        || message["testCaseStartedId"] is not null
        || message["testRunHookStartedId"] is not null;

    private IEnumerable<Envelope> Messages() =>
        File.ReadLines(path).Where(line => line.Length > 0).Select(Envelope.Parse);

    private void Add(Envelope message)
    {
        switch (message.Kind)
        {
            case "testCase":
                scenarioByCase[message["id"]!] = new HostScenario(Host, message);
                break;
            case "testCaseStarted" when scenarioByCase.TryGetValue(message["testCaseId"]!, out var started):
                started.Attempts.Add(message["id"]!);
                started.HasFailed = false;
                scenarioByAttempt[message["id"]!] = started;
                break;
            case "testStepFinished" when scenarioByAttempt.TryGetValue(message["testCaseStartedId"]!, out var running):
                var status = message.Body["testStepResult"]?["status"]?.ToString();
                running.HasFailed |= status is not ("PASSED" or "SKIPPED");
                break;
            default:
                if (!IsEvent(message))
                {
                    Declarations.Add(message);
                }

                break;
        }
    }
}
