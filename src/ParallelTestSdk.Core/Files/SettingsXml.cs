using System.Xml.Linq;

namespace ParallelTestSdk.Core;

/// <summary>Edits to a run settings document.</summary>
internal static class SettingsXml
{
    /// <summary>The element at a path such as <c>NUnit/Where</c>, made if it is not there.</summary>
    public static XElement Ensure(XElement root, string path) => path.Split('/').Aggregate(root, (parent, name) =>
    {
        if (parent.Element(name) is null)
        {
            parent.Add(new XElement(name));
        }

        return parent.Element(name)!;
    });

    public static void AddCollector(XElement root, string hostAssemblyPath)
    {
        // VSTest compares the whole name, and all our assemblies have one version.
        var name = $"ParallelTestSdk.Host.WorkerCollector, ParallelTestSdk.Host, Version={typeof(SettingsXml).Assembly.GetName().Version}, Culture=neutral, PublicKeyToken=null";
        Ensure(root, "InProcDataCollectionRunSettings/InProcDataCollectors").Add(new XElement(
            "InProcDataCollector",
            new XAttribute("friendlyName", "ParallelTestSdk"),
            new XAttribute("uri", "InProcDataCollector://ParallelTestSdk/1.0"),
            new XAttribute("assemblyQualifiedName", name),
            new XAttribute("codebase", hostAssemblyPath),
            new XElement("Configuration")));
    }
}
