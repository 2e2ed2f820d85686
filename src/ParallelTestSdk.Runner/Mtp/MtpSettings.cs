using System.Text.Json;
using System.Xml.Linq;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Runner.VSTest;
using ParallelTestSdk.Runner.VSTest.Selectors;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>The run settings of MSTest and NUnit, and the copies of them that our hosts get in place of <c>--settings</c> and <c>--filter</c>.</summary>
internal sealed class MtpSettings(MtpRequest request, XElement users)
{
    private const string FilterPath = "RunConfiguration/TestCaseFilter";

    /// <summary>The user's <c>--filter</c> and the one in the settings, joined as MTP joins them.</summary>
    public string? Filter { get; } =
        (SettingsXml.Get(users, FilterPath), request.Values("filter")?.FirstOrDefault()) switch
        {
            ({ } inFile, { } typed) => $"({inFile})&({typed})",
            var (inFile, typed) => inFile ?? typed,
        };

    /// <summary>A host reads the file when it gets its job, but wants one to be there when it starts.</summary>
    /// <param name="share">Its filter takes the place of the user's.</param>
    public void Write(string path, Share share)
    {
        var copy = new XElement(users);

        // The front has these variables and passes them on; with them in the file, each host would restart itself to get them.
        copy.Elements("RunConfiguration")
            .Elements()
            .Where(setting => setting.Name.LocalName is "EnvironmentVariables" or "TestCaseFilter")
            .Remove();
        foreach (
            var (name, value) in share.Filter is null
                ? share.Settings
                : share.Settings.Append((FilterPath, share.Filter))
        )
        {
            SettingsXml.Ensure(copy, name).Value = value;
        }

        // A host that is still starting may be reading the last version, so that one is written over in one step.
        TextFile.Write(path, copy.ToString(SaveOptions.DisableFormatting));
    }

    /// <summary>The request in VSTest's terms, in which NUnit's adapter still thinks under MTP.</summary>
    public RunRequest AsRunRequest(string source, string adapter)
    {
        var all = new XElement(users);
        foreach (var pair in request.Values("test-parameter") ?? [])
        {
            var parts = pair.Split('=', 2);
            SettingsXml
                .Ensure(all, "TestRunParameters")
                .Add(new XElement("Parameter", new XAttribute("name", parts[0]), new XAttribute("value", parts[^1])));
        }

        static string Text(string? text) => $"\"{JsonEncodedText.Encode(text ?? "")}\"";
        var start =
            $$$"""{"RunSettings":{{{Text(all.ToString())}}},"AdapterSourceMap":{"":[{{{Text(source)}}}]},"TestExecutionContext":{"TestCaseFilter":{{{Text(Filter)}}}}}""";
        return new([adapter], JsonDocument.Parse(start).RootElement);
    }
}
