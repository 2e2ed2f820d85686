using System.Text.Json;
using ParallelTestSdk.Runner.VSTest.Selectors;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>
/// What vstest.console asked of the host whose place we took, and the requests that we make from it.
/// </summary>
/// <param name="payload">The payload of its message that starts the run.</param>
internal sealed class RunRequest(IReadOnlyList<string> adapterPaths, JsonElement payload)
{
    private const int DiscoveredTestsPerMessage = 500;

    private readonly Lazy<RunSettings> settings = new(() =>
        new RunSettings(payload.GetProperty("RunSettings").GetString() ?? "")
    );

    public IReadOnlyList<string> AdapterPaths { get; } = adapterPaths;

    /// <summary>The path of our data collector, which the run settings of each host name.</summary>
    public string CollectorAssembly { get; init; } = "";

    /// <summary>The test assembly.</summary>
    public string Source => payload.GetProperty("AdapterSourceMap").EnumerateObject().First().Value[0].GetString()!;

    public RunSettings Settings => settings.Value;

    public string? Filter
    {
        get
        {
            var text = Context.TryGetProperty("TestCaseFilter", out var filter) ? filter.GetString() : null;
            return string.IsNullOrWhiteSpace(text) ? null : text;
        }
    }

    private JsonElement Context => payload.GetProperty("TestExecutionContext");

    public void WriteAdapterPaths(Utf8JsonWriter json)
    {
        json.WriteStartArray();
        foreach (var path in AdapterPaths)
        {
            json.WriteStringValue(path);
        }

        json.WriteEndArray();
    }

    public void WriteDiscovery(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        Copy(json, payload, except: ["TestExecutionContext"]);
        json.WriteString("TestCaseFilter", Filter);
        json.WriteNumber("FrequencyOfDiscoveredTestsEvent", DiscoveredTestsPerMessage);
        json.WriteString("DiscoveredTestEventTimeout", "00:00:01.5000000");
        json.WriteEndObject();
    }

    /// <param name="resultsPerMessage">A host gathers this many results, for at most a quarter of a second.</param>
    public void WriteRun(Utf8JsonWriter json, Share share, int resultsPerMessage)
    {
        json.WriteStartObject();
        Copy(json, payload, except: ["RunSettings", "TestExecutionContext"]);
        json.WriteString("RunSettings", Settings.ForHost(share.Settings, CollectorAssembly));
        json.WriteStartObject("TestExecutionContext");
        Copy(json, Context, except: ["TestCaseFilter", "FrequencyOfRunStatsChangeEvent", "RunStatsChangeEventTimeout"]);
        json.WriteString("TestCaseFilter", share.Filter);
        json.WriteNumber("FrequencyOfRunStatsChangeEvent", resultsPerMessage);
        json.WriteString("RunStatsChangeEventTimeout", "00:00:00.2500000");
        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static void Copy(Utf8JsonWriter json, JsonElement from, string[] except)
    {
        foreach (var property in from.EnumerateObject())
        {
            if (Array.IndexOf(except, property.Name) < 0)
            {
                property.WriteTo(json);
            }
        }
    }
}
