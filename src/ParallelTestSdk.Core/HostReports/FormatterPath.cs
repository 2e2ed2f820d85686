using System.Text.RegularExpressions;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>
/// A Reqnroll formatter's <c>outputFilePath</c>. A host gets the end of it, from the first placeholder on, below a
/// folder of its own. So Reqnroll itself fills in the time, the branch and the like, and its file shows the result.
/// </summary>
internal sealed class FormatterPath
{
    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];

    private readonly string subfolder;
    private readonly string head;
    private readonly string tail;

    /// <param name="subfolder">The formatter's place in a host's folder.</param>
    /// <param name="defaultName">The formatter's own file name, or empty if we do not know it.</param>
    public FormatterPath(
        string subfolder,
        string configured,
        string defaultName,
        IReadOnlyDictionary<string, string> variables
    )
    {
        this.subfolder = subfolder;

        // A variable may make the path absolute, so those placeholders cannot be left to the host.
        var path = Regex.Replace(configured.Trim(), @"\{env:([a-zA-Z0-9_]+)\}", placeholder =>
            variables.GetValueOrDefault(placeholder.Groups[1].Value) ?? placeholder.Value
        );
        var firstPlaceholder = path.IndexOf('{', StringComparison.Ordinal);
        var fixedPart = firstPlaceholder < 0 ? path : path[..firstPlaceholder];
        head = path[..(fixedPart.LastIndexOfAny(Separators) + 1)];
        tail = path[head.Length..];
        if (tail.Length == 0)
        {
            tail = defaultName;
        }
        else if (firstPlaceholder < 0 && !Path.HasExtension(tail))
        {
            tail += Path.GetExtension(defaultName);
        }
    }

    public string InHost(string hostFolder) => Path.Combine(hostFolder, subfolder) + Path.DirectorySeparatorChar + tail;

    /// <summary>Where the user expects the file, or null if only a host can tell.</summary>
    public string? Known(string workFolder) =>
        tail.Length == 0 || tail.Contains('{', StringComparison.Ordinal) ? null : FullPath(tail, workFolder);

    /// <summary>The files that a host wrote, each with the path at which a plain run would have written it.</summary>
    public IEnumerable<(string File, string Destination)> FilesOf(HostRun host, string workFolder)
    {
        var folder = Path.Combine(host.Folder, subfolder);
        return host.FilesIn(subfolder).Select(file => (file, FullPath(Path.GetRelativePath(folder, file), workFolder)));
    }

    /// <summary>Copies the hosts' files beside the user's path.</summary>
    public List<string> KeepHostFiles(RunResults run, string workFolder)
    {
        var files = run.Hosts.SelectMany(host => FilesOf(host, workFolder)).ToList();
        foreach (var destination in files.Select(file => file.Destination).Distinct())
        {
            KeptFiles.RemoveWithReport(destination);
        }

        var kept = new List<string>();
        foreach (var (file, destination) in files)
        {
            kept.Add(KeptFiles.PathFor(destination, kept.Count + 1));
            KeptFiles.Copy(file, kept[^1]);
        }

        return kept;
    }

    /// <summary>Removes an earlier run's file, if its path is known.</summary>
    public void RemoveStale(string workFolder)
    {
        if (Known(workFolder) is { } path)
        {
            KeptFiles.RemoveWithReport(path);
        }
    }

    private string FullPath(string end, string workFolder) => Path.GetFullPath(head + end, workFolder);
}
