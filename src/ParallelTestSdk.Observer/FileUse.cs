namespace ParallelTestSdk.Observer;

/// <summary>Notes each file that this process opens, and from then on each change of it.</summary>
/// <param name="named">Paths to follow from the start, since they may be open too briefly to be seen.</param>
internal sealed class FileUse(ObservationLog log, string[] named)
{
    private const int MaxFollowed = 500;

    private readonly DateTime started = DateTime.UtcNow;
    private readonly Dictionary<string, DateTime> lastWrites = named.Distinct().ToDictionary(path => path, LastWrite);
    private HashSet<string> open = [];

    public void Poll()
    {
        var openNow = OpenFiles.List().Where(MayBeData).ToHashSet();
        foreach (var path in openNow.Except(open))
        {
            log.Write(ObservationFormat.Opened, path);
            if (lastWrites.Count < MaxFollowed)
            {
                // A file that is newer than this process counts as changed.
                var lastWrite = LastWrite(path);
                lastWrites.TryAdd(path, lastWrite < started ? lastWrite : started);
            }
        }

        open = openNow;
        foreach (var (path, known) in lastWrites.ToList())
        {
            lastWrites[path] = LastWrite(path);
            if (lastWrites[path] != known)
            {
                log.Write(ObservationFormat.Changed, path);
            }
        }
    }

    /// <summary>It works for a folder too, and gives a fixed time for a path that does not exist.</summary>
    private static DateTime LastWrite(string path) => File.GetLastWriteTimeUtc(path);

    private static bool MayBeData(string path) => Path.GetExtension(path) is not (".dll" or ".exe" or ".pdb");
}
