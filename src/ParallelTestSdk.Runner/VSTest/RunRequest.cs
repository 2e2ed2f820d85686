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
    private const string SourceMap = "AdapterSourceMap";

    private readonly Lazy<RunSettings> settings = new(() =>
        new RunSettings(payload.GetProperty("RunSettings").GetString() ?? "")
    );

    /// <summary>Gives the path at which a host finds a file of the output folder.</summary>
    public Func<string, string> Redirect { get; init; } = path => path;

    public IReadOnlyList<string> AdapterPaths => [.. adapterPaths.Select(Redirect)];

    /// <summary>The path of our data collector, which the run settings of each host name.</summary>
    public string CollectorAssembly { get; init; } = "";

    /// <summary>The test assembly.</summary>
    public string Source => Redirect(payload.GetProperty(SourceMap).EnumerateObject().First().Value[0].GetString()!);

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
        Copy(json, payload, except: [SourceMap, "TestExecutionContext"]);
        WriteSources(json);
        json.WriteString("TestCaseFilter", Filter);
        json.WriteNumber("FrequencyOfDiscoveredTestsEvent", DiscoveredTestsPerMessage);
        json.WriteString("DiscoveredTestEventTimeout", "00:00:01.5000000");
        json.WriteEndObject();
    }

    /// <param name="resultsPerMessage">A host gathers this many results, for at most a quarter of a second.</param>
    public void WriteRun(Utf8JsonWriter json, Share share, int resultsPerMessage)
    {
        json.WriteStartObject();
        Copy(json, payload, except: [SourceMap, "RunSettings", "TestExecutionContext"]);
        WriteSources(json);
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

    private void WriteSources(Utf8JsonWriter json)
    {
        json.WriteStartObject(SourceMap);
        foreach (var adapter in payload.GetProperty(SourceMap).EnumerateObject())
        {
            json.WriteStartArray(adapter.Name);
            foreach (var source in adapter.Value.EnumerateArray())
            {
                json.WriteStringValue(Redirect(source.GetString()!));
            }

            json.WriteEndArray();
        }

        json.WriteEndObject();
    }
}
