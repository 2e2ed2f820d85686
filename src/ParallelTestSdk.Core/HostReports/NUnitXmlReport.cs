using System.Diagnostics;
using System.Text;
using System.Xml;
using System.Xml.Linq;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>The file that NUnit's adapter writes for <c>NUnit.TestOutputXml</c>.</summary>
/// <param name="path">Without the number that <paramref name="isNumbered"/> adds.</param>
/// <param name="isNumbered">Each run writes a new file, and those of earlier runs stay.</param>
internal sealed class NUnitXmlReport(string assemblyPath, string path, bool isNumbered) : HostReport
{
    private const string Subfolder = "nunit";

    /// <summary>The merge holds the files in memory, where they take a few times their size.</summary>
    public long MaxBytes { get; init; } = 256 << 20;

    public override string Name => "NUnit's XML";

    /// <returns>Null if the adapter would write no such file.</returns>
    public static NUnitXmlReport? For(string assemblyPath, Func<string, string?> setting)
    {
        var adapter = Path.Combine(Path.GetDirectoryName(assemblyPath)!, NUnitFiles.Adapter);
        var isAskedFor = (setting("NUnit/TestOutputXml") ?? setting("NUnit/OutputXmlFolderMode")) is not null;
        if (!isAskedFor || !File.Exists(adapter))
        {
            return null;
        }

        var file = FileVersionInfo.GetVersionInfo(adapter);
        return For(assemblyPath, setting, new Version(file.FileMajorPart, file.FileMinorPart));
    }

    /// <param name="adapter">Its version. An adapter ignores the settings that are newer than itself.</param>
    public static NUnitXmlReport? For(string assemblyPath, Func<string, string?> setting, Version adapter)
    {
        string? Since(int major, int minor, string name) =>
            adapter >= new Version(major, minor) ? setting($"NUnit/{name}") : null;

        if (OutputFolder(assemblyPath, setting, mode: Since(4, 3, "OutputXmlFolderMode")) is not { } folder)
        {
            return null;
        }

        var name = Since(4, 6, "TestOutputXmlFileName") ?? Path.GetFileNameWithoutExtension(assemblyPath);
        var isNumbered = bool.TryParse(Since(4, 0, "NewOutputXmlFileForEachRun"), out var isOn) && isOn;
        var path = Path.GetFullPath(Path.Combine(folder, $"{name}.xml"), WorkFolder(assemblyPath, setting));
        return new NUnitXmlReport(assemblyPath, path, isNumbered);
    }

    public static string WorkFolder(string assemblyPath, Func<string, string?> setting)
    {
        var folder = Path.GetDirectoryName(assemblyPath)!;
        var configured = setting("NUnit/WorkDirectory");
        var applies = configured is not null && File.Exists(Path.Combine(folder, NUnitFiles.Adapter));
        return applies ? Path.Combine(folder, configured!) : folder;
    }

    public override IEnumerable<(string Path, string Value)> Settings(string hostFolder) =>
        [
            ("NUnit/TestOutputXml", Path.Combine(hostFolder, Subfolder)),
            ("NUnit/OutputXmlFolderMode", "AsSpecified"),
            ("NUnit/TestOutputXmlFileName", "results"),
        ];

    public override void Begin()
    {
        if (!isNumbered)
        {
            KeptFiles.RemoveWithReport(path);
        }
    }

    public override RunEvent? Finish(RunResults run)
    {
        var bytes = run.Hosts.SelectMany(host => host.FilesIn(Subfolder)).Sum(file => new FileInfo(file).Length);
        if (bytes > MaxBytes)
        {
            throw new IOException($"it is larger than the limit of {MaxBytes >> 20} MB");
        }

        var merged = NUnitXmlMerge.Merge(assemblyPath, run, Load);
        TextFile.Write(isNumbered ? TakeNextPath() : path, stream => Save(merged, stream));
        return null;
    }

    public override List<string> KeepHostFiles(RunResults run)
    {
        var report = isNumbered ? NextPath() : path;
        var kept = new List<string>();
        foreach (var file in run.Hosts.SelectMany(host => host.FilesIn(Subfolder)))
        {
            kept.Add(KeptFiles.PathFor(report, kept.Count + 1));
            KeptFiles.Copy(file, kept[^1]);
        }

        return kept;
    }

    /// <returns>A folder that may be relative to the work folder, or null.</returns>
    private static string? OutputFolder(string assemblyPath, Func<string, string?> setting, string? mode)
    {
        var configured = setting("NUnit/TestOutputXml");
        if (Path.IsPathRooted(configured))
        {
            return configured;
        }

        var results = setting("RunConfiguration/ResultsDirectory") ?? Path.GetDirectoryName(assemblyPath)!;
        if ("UseResultDirectory".Equals(mode, StringComparison.OrdinalIgnoreCase))
        {
            return results;
        }

        var isBelowResults = "RelativeToResultDirectory".Equals(mode, StringComparison.OrdinalIgnoreCase);
        return isBelowResults && configured is not null ? Path.Combine(results, configured) : configured;
    }

    /// <returns>Null if the host left no file, or half a file.</returns>
    private static XElement? Load(HostRun host)
    {
        if (host.FilesIn(Subfolder) is not [var file])
        {
            return null;
        }

        try
        {
            using var stream = File.OpenRead(file);
            return XElement.Load(stream);
        }
        catch (XmlException error)
        {
            DiagnosticLog.Swallowed(error);
            return null;
        }
    }

    private static bool TryCreate(string file)
    {
        try
        {
            File.Open(file, FileMode.CreateNew).Dispose();
            return true;
        }
        catch (IOException) when (File.Exists(file))
        {
            return false;
        }
    }

    private static void Save(XElement run, Stream stream)
    {
        using var writer = XmlWriter.Create(stream, new() { Indent = true, Encoding = new UTF8Encoding(false) });
        writer.WriteStartDocument(standalone: false);
        run.WriteTo(writer);
    }

    private string NextPath()
    {
        var numbered = Enumerable.Range(1, int.MaxValue).Select(number => Path.ChangeExtension(path, $"{number}.xml"));
        return numbered.First(file => !File.Exists(file));
    }

    /// <summary>Creates the file, since the runs of a project's target frameworks may end together.</summary>
    private string TakeNextPath()
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        while (true)
        {
            var next = NextPath();
            if (TryCreate(next))
            {
                return next;
            }
        }
    }
}
