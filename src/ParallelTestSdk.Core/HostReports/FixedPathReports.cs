using System.Text.Json;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>Finds the reports whose paths no variable and no run setting can change.</summary>
internal static class FixedPathReports
{
    public const string LivingDocFileName = "LivingDoc.SpecFlowPlugin.dll";

    private static readonly string[] DumpSettings = ["DumpXmlTestDiscovery", "DumpXmlTestResults"];

    public static List<FixedPathReport> For(string assemblyPath, string workFolder, Func<string, string?> setting)
    {
        var folder = Path.GetDirectoryName(assemblyPath)!;
        var reports = new List<FixedPathReport>();
        if (LivingDocPath(folder, workFolder) is { } livingDoc)
        {
            reports.Add(new FixedPathReport("SpecFlow's LivingDoc data", livingDoc) { IsWrittenOnce = true });
        }

        var dumps = DumpSettings.Any(name => bool.TryParse(setting($"NUnit/{name}"), out var isOn) && isOn);
        if (dumps && File.Exists(Path.Combine(folder, NUnitFiles.Adapter)))
        {
            var dump = Path.Combine(folder, "Dump", $"E_{Path.GetFileName(assemblyPath)}.dump");
            reports.Add(new FixedPathReport("NUnit's dump", dump));
        }

        return reports;
    }

    /// <returns>Null if there is no such file, or if a placeholder gives each host's a name of its own.</returns>
    private static string? LivingDocPath(string folder, string workFolder)
    {
        if (!File.Exists(Path.Combine(folder, LivingDocFileName)))
        {
            return null;
        }

        var path = "TestExecution.json";
        var configPath = Path.Combine(folder, "specflow.json");
        if (File.Exists(configPath))
        {
            using var config = JsonDocument.Parse(TextFile.Read(configPath), ReqnrollFormatters.Lenient);
            if (config.RootElement.TryGetProperty("livingDocGenerator", out var section))
            {
                if (section.TryGetProperty("enabled", out var enabled) && enabled.ValueKind == JsonValueKind.False)
                {
                    return null;
                }

                path = section.TryGetProperty("filePath", out var configured) ? configured.ToString() : path;
            }
        }

        path = path.Replace("{CurrentDirectory}", workFolder, StringComparison.Ordinal);
        return path.Contains('{', StringComparison.Ordinal) ? null : Path.GetFullPath(path, workFolder);
    }
}
