using System.Security;
using System.Xml.Linq;

namespace ParallelTestSdk.Core.Files;

/// <summary>Reads and edits a run settings document.</summary>
internal static class SettingsXml
{
    private const string CollectorName = "ParallelTestSdk";
    private const string CollectorUri = "InProcDataCollector://ParallelTestSdk/1.0";

    public static XElement Parse(string xml) =>
        XDocument.Parse(xml.Length > 0 ? xml : "<RunSettings />", LoadOptions.PreserveWhitespace).Root!;

    /// <summary>The text at a path such as <c>NUnit/Where</c>, or null if it is missing or empty.</summary>
    public static string? Get(XElement? root, string path)
    {
        var element = root;
        foreach (var name in path.Split('/'))
        {
            element = element?.Element(name);
        }

        var value = element?.Value.Trim();
        return string.IsNullOrEmpty(value) ? null : value;
    }

    /// <summary>The element at a path such as <c>NUnit/Where</c>, made if it is not there.</summary>
    public static XElement Ensure(XElement root, string path)
    {
        var element = root;
        foreach (var name in path.Split('/'))
        {
            var child = element.Element(name);
            if (child is null)
            {
                child = new XElement(name);
                element.Add(child);
            }

            element = child;
        }

        return element;
    }

    /// <summary>Adds our in-process data collector, in place of any earlier copy.</summary>
    public static void AddCollector(XElement root, string hostAssemblyPath)
    {
        var collectors = Ensure(root, "InProcDataCollectionRunSettings/InProcDataCollectors");
        collectors
            .Elements()
            .Where(collector => (string?)collector.Attribute("friendlyName") == CollectorName)
            .Remove();
        collectors.Add(XElement.Parse(Collector(hostAssemblyPath)));
    }

    /// <summary>A settings document that holds nothing but our data collector.</summary>
    public static string OnlyCollector(string hostAssemblyPath) =>
        "<RunSettings><InProcDataCollectionRunSettings><InProcDataCollectors>"
        + Collector(hostAssemblyPath)
        + "</InProcDataCollectors></InProcDataCollectionRunSettings></RunSettings>";

    /// <summary>VSTest compares the full name. Our assemblies share a version and a key, so ours gives it.</summary>
    private static string HostAssemblyName =>
        typeof(SettingsXml).Assembly.FullName!.Replace(
            "ParallelTestSdk.Core",
            "ParallelTestSdk.Host",
            StringComparison.Ordinal
        );

    private static string Collector(string hostAssemblyPath)
    {
        var codebase = SecurityElement.Escape(hostAssemblyPath);
        return $"""
            <InProcDataCollector friendlyName="{CollectorName}" uri="{CollectorUri}" codebase="{codebase}"
                assemblyQualifiedName="ParallelTestSdk.Host.WorkerCollector, {HostAssemblyName}">
              <Configuration />
            </InProcDataCollector>
            """;
    }
}
