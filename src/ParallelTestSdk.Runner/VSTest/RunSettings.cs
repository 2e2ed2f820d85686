using System.Xml.Linq;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.WorkSettings;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>The run settings that VSTest sent, and the copies of them that our hosts get.</summary>
internal sealed class RunSettings(string xml)
{
    private readonly XElement root = SettingsXml.Parse(xml);

    public IEnumerable<(string Name, string Value)> Parameters =>
        root.Elements("TestRunParameters").Elements("Parameter").Select(NameAndValue);

    public bool MeasuresCoverage => root.Descendants("DataCollector").Any(IsEnabledCoverage);

    /// <param name="path">Such as <c>NUnit/Where</c>.</param>
    public string? Get(string path) => SettingsXml.Get(root, path);

    public List<WorkSetting> WorkSettings() => XmlSettings.In(root);

    public bool Is(string path, string value) => value.Equals(Get(path), StringComparison.OrdinalIgnoreCase);

    /// <summary>A copy with these settings changed, and with our data collector.</summary>
    public string ForHost(IEnumerable<(string Path, string Value)> changes, string collectorAssembly)
    {
        var copy = new XElement(root);
        copy.Elements("RunConfiguration").Elements("EnvironmentVariables").Elements().Where(IsOurVariable).Remove();
        StopSetting.TurnOff(copy);
        foreach (var (path, value) in changes)
        {
            SettingsXml.Ensure(copy, path).Value = value;
        }

        SettingsXml.AddCollector(copy, collectorAssembly);
        return copy.ToString(SaveOptions.DisableFormatting);
    }

    private static bool IsEnabledCoverage(XElement collector) =>
        !"false".Equals(collector.Attribute("enabled")?.Value, StringComparison.OrdinalIgnoreCase)
        && collector.Attributes().Any(named => named.Value.Contains("cover", StringComparison.OrdinalIgnoreCase));

    private static (string Name, string Value) NameAndValue(XElement parameter) =>
        (parameter.Attribute("name")?.Value ?? "", parameter.Attribute("value")?.Value ?? "");

    /// <summary>Our task added these to reach VSTest's own host. They are not meant for a worker's host.</summary>
    private static bool IsOurVariable(XElement variable) =>
        variable.Name == "DOTNET_STARTUP_HOOKS"
        || variable.Name.LocalName.StartsWith(PrivateVariables.Prefix, StringComparison.Ordinal);
}
