using System.Xml.Linq;

namespace ParallelTestSdk.Core.Files;

/// <summary>Reads and edits a run settings document.</summary>
internal static class SettingsXml
{
    public static XElement Parse(string xml) =>
        XDocument.Parse(xml.Length > 0 ? xml : "<RunSettings />", LoadOptions.PreserveWhitespace).Root!;

    /// <param name="path">Such as <c>NUnit/Where</c>.</param>
    public static string? Get(XElement? root, string path) =>
        path.Split('/').Aggregate(root, (parent, name) => parent?.Element(name))?.Value.Trim() is { Length: > 0 } value
            ? value
            : null;

    /// <summary>The element at a path such as <c>NUnit/Where</c>, made if it is not there.</summary>
    public static XElement Ensure(XElement root, string path) =>
        path.Split('/')
            .Aggregate(root, (parent, name) =>
            {
                if (parent.Element(name) is null)
                {
                    parent.Add(new XElement(name));
                }

                return parent.Element(name)!;
            });

    public static void AddCollector(XElement root, string hostAssemblyPath)
    {
        var collectors = Ensure(root, "InProcDataCollectionRunSettings/InProcDataCollectors");
        collectors
            .Elements()
            .Where(collector => (string?)collector.Attribute("friendlyName") == "ParallelTestSdk")
            .Remove();
        collectors.Add(XElement.Parse(Collector(hostAssemblyPath)));
    }

    public static string OnlyCollector(string hostAssemblyPath) =>
        $"<RunSettings><InProcDataCollectionRunSettings><InProcDataCollectors>{Collector(hostAssemblyPath)}</InProcDataCollectors></InProcDataCollectionRunSettings></RunSettings>";

    /// <summary>VSTest compares the whole name, and all our tools have one version and one key.</summary>
    private static string HostAssemblyName =>
        typeof(SettingsXml).Assembly.FullName!.Replace(
            "ParallelTestSdk.Core",
            "ParallelTestSdk.Host",
            StringComparison.Ordinal
        );

    private static string Collector(string hostAssemblyPath) =>
        $"""
            <InProcDataCollector friendlyName="ParallelTestSdk" uri="InProcDataCollector://ParallelTestSdk/1.0" codebase="{System.Security.SecurityElement.Escape(
                hostAssemblyPath
            )}"
                assemblyQualifiedName="ParallelTestSdk.Host.WorkerCollector, {HostAssemblyName}">
              <Configuration />
            </InProcDataCollector>
            """;
}
