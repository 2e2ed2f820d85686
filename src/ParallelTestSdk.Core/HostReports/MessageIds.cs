using System.Text.Json.Nodes;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>
/// Each host invents its own ids for the run, the bindings, the test cases and their steps. This replaces them by
/// those of the merged messages. The ids of documents and pickles are compiled into the assembly, and so agree.
/// </summary>
internal sealed class MessageIds
{
    private static readonly string[] References = ["testRunStartedId", "testCaseId", "testStepId", "hookId"];

    private readonly Dictionary<string, string> merged = [];

    public void Replace(string hostsId, string mergedId) => merged[hostsId] = mergedId;

    /// <summary>Makes one host's test case stand for another of the same pickle.</summary>
    /// <returns>The ids of its steps that the other lacks, as when a failure kept a step's hook from running.</returns>
    public List<string> ReplaceTestCase(Envelope testCase, Envelope mergedCase)
    {
        Replace(testCase["id"]!, mergedCase["id"]!);
        var mergedSteps = StepsByRole(mergedCase);
        var lacking = new List<string>();
        foreach (var (role, id) in StepsByRole(testCase))
        {
            if (mergedSteps.TryGetValue(role, out var mergedId))
            {
                Replace(id, mergedId);
            }
            else
            {
                lacking.Add(id);
            }
        }

        return lacking;
    }

    public void Apply(JsonObject body)
    {
        foreach (var name in References)
        {
            if (body[name] is { } id)
            {
                body[name] = Merged(id);
            }
        }

        if (body["stepDefinitionIds"] is JsonArray definitions)
        {
            body["stepDefinitionIds"] = new JsonArray([.. definitions.Select(id => JsonValue.Create(Merged(id!)))]);
        }

        foreach (var step in body["testSteps"]?.AsArray() ?? [])
        {
            Apply(step!.AsObject());
        }
    }

    /// <summary>A hook may run several times in a test case, such as once for each step.</summary>
    private Dictionary<(string Source, int Occurrence), string> StepsByRole(Envelope testCase)
    {
        var steps = new Dictionary<(string, int), string>();
        var occurrences = new Dictionary<string, int>();
        foreach (var step in testCase.Body["testSteps"]!.AsArray())
        {
            var source = step!["hookId"] is { } hook ? Merged(hook) : $"{step["pickleStepId"]}";
            occurrences[source] = occurrences.GetValueOrDefault(source) + 1;
            steps[(source, occurrences[source])] = $"{step["id"]}";
        }

        return steps;
    }

    private string Merged(JsonNode id) => merged.GetValueOrDefault(id.ToString(), id.ToString());
}
