using System.Xml.Linq;
using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>The run settings that VSTest sent, and the copies of them that our hosts get.</summary>
internal sealed class RunSettings(string xml)
{
    private readonly XElement root = SettingsXml.Parse(xml);

    public IEnumerable<(string Name, string Value)> Parameters =>
        root.Elements("TestRunParameters")
            .Elements("Parameter")
            .Select(parameter =>
                ((string?)parameter.Attribute("name") ?? "", (string?)parameter.Attribute("value") ?? "")
            );

    /// <param name="path">Such as <c>NUnit/Where</c>.</param>
    public string? Get(string path) => SettingsXml.Get(root, path);

    public bool Is(string path, string value) => value.Equals(Get(path), StringComparison.OrdinalIgnoreCase);

    /// <summary>A copy with these settings changed, and with our data collector.</summary>
    public string ForHost(IEnumerable<(string Path, string Value)> changes, string collectorAssembly)
    {
        var copy = new XElement(root);
        copy.Elements("RunConfiguration")
            .Elements("EnvironmentVariables")
            .Elements()
            .Where(variable =>
                variable.Name == "DOTNET_STARTUP_HOOKS"
                || variable.Name.LocalName.StartsWith(PrivateVariables.Prefix, StringComparison.Ordinal)
            )
            .Remove();
        foreach (var (path, value) in changes)
        {
            SettingsXml.Ensure(copy, path).Value = value;
        }

        SettingsXml.AddCollector(copy, collectorAssembly);
        return copy.ToString(SaveOptions.DisableFormatting);
    }
}
