using System.Globalization;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>The hosts' own files of a report that is not merged, such as <c>report.host-2.html</c>.</summary>
internal static class KeptFiles
{
    private const string Marker = ".host-";

    public static string PathFor(string report, int number) =>
        Path.ChangeExtension(report, null)
        + Marker
        + number.ToString(CultureInfo.InvariantCulture)
        + Path.GetExtension(report);

    public static void Copy(string from, string to)
    {
        using var source = File.OpenRead(from);
        TextFile.Write(to, source.CopyTo);
    }

    /// <summary>Removes a report, and the hosts' files that were kept in its place.</summary>
    public static void RemoveWithReport(string report)
    {
        if (File.Exists(report))
        {
            TextFile.Delete(TextFile.Resolve(report));
        }

        Remove(report);
    }

    public static void Remove(string report)
    {
        var folder = Path.GetDirectoryName(report)!;
        if (!Directory.Exists(folder))
        {
            return;
        }

        var prefix = Path.GetFileNameWithoutExtension(report) + Marker;
        var extension = Path.GetExtension(report);
        foreach (var file in Directory.GetFiles(folder, $"{prefix}*{extension}"))
        {
            var number = Path.GetFileName(file)[prefix.Length..^extension.Length];
            if (number.Length > 0 && number.All(char.IsAsciiDigit))
            {
                TextFile.Delete(file);
            }
        }
    }

    /// <summary>The files' folder and their first few names.</summary>
    public static string Describe(List<string> files)
    {
        var names = files.ConvertAll(file => Path.GetFileName(file));
        return $"{Words.FirstFew(names)} in {Path.GetDirectoryName(files[0])}";
    }

    /// <summary>The line for a report of a kind that we cannot merge.</summary>
    public static Noted Notice(string name, List<string> files, int hosts)
    {
        var text = $"{name} cannot be merged, so each file has one host's share: {Describe(files)}";
        if (files.Count < hosts)
        {
            text += $"; there is none from {hosts - files.Count} of the {hosts} hosts";
        }

        return new Noted(text);
    }
}
