using System.Text.Json;
using System.Xml.Linq;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Runner.VSTest;
using ParallelTestSdk.Runner.VSTest.Selectors;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>
/// The run settings of MSTest and NUnit, and the copies of them that our hosts get in place of <c>--settings</c> and
/// <c>--filter</c>.
/// </summary>
internal sealed class MtpSettings(MtpRequest request, XElement userSettings)
{
    private const string FilterPath = "RunConfiguration/TestCaseFilter";

    /// <summary>The user's <c>--filter</c> and the one in the settings, joined as MTP joins them.</summary>
    public string? Filter { get; } =
        JoinFilters(SettingsXml.Get(userSettings, FilterPath), request.Values("filter")?.FirstOrDefault());

    /// <summary>A host reads the file when it gets its job, but wants one to be there when it starts.</summary>
    /// <param name="share">Its filter takes the place of the user's.</param>
    public void Write(string path, Share share)
    {
        var copy = new XElement(userSettings);

        // The front has the variables and passes them on. If they were in the file, each host would restart itself.
        copy.Elements("RunConfiguration")
            .Elements()
            .Where(setting => setting.Name.LocalName is "EnvironmentVariables" or "TestCaseFilter")
            .Remove();
        StopSetting.TurnOff(copy);
        foreach (var (settingPath, value) in share.Settings)
        {
            SettingsXml.Ensure(copy, settingPath).Value = value;
        }

        if (share.Filter is not null)
        {
            SettingsXml.Ensure(copy, FilterPath).Value = share.Filter;
        }

        // A host that is still starting may be reading the last version, so the file is replaced in one step.
        TextFile.Write(path, copy.ToString(SaveOptions.DisableFormatting));
    }

    /// <summary>The request in VSTest's terms, which NUnit's adapter still uses under MTP.</summary>
    public RunRequest AsRunRequest(string source, string adapter)
    {
        var settings = Quote(WithTestParameters().ToString());
        var payload = $$"""
            {
              "RunSettings": {{settings}},
              "AdapterSourceMap": { "": [{{Quote(source)}}] },
              "TestExecutionContext": { "TestCaseFilter": {{Quote(Filter)}} }
            }
            """;
        return new RunRequest([adapter], JsonDocument.Parse(payload).RootElement);
    }

    private static string? JoinFilters(string? inSettings, string? onCommandLine)
    {
        if (inSettings is null || onCommandLine is null)
        {
            return inSettings ?? onCommandLine;
        }

        return $"({inSettings})&({onCommandLine})";
    }

    private static string Quote(string? text) => $"\"{JsonEncodedText.Encode(text ?? "")}\"";

    /// <summary>A copy of the user's settings that also has each <c>--test-parameter name=value</c>.</summary>
    private XElement WithTestParameters()
    {
        var copy = new XElement(userSettings);
        foreach (var pair in request.Values("test-parameter") ?? [])
        {
            var parts = pair.Split('=', count: 2);
            var name = new XAttribute("name", parts[0]);
            var value = new XAttribute("value", parts[^1]);
            SettingsXml.Ensure(copy, "TestRunParameters").Add(new XElement("Parameter", name, value));
        }

        return copy;
    }
}
