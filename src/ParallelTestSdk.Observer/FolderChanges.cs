namespace ParallelTestSdk.Observer;

/// <summary>Notes changes in the folders where tests usually write, however briefly a file is open.</summary>
internal static class FolderChanges
{
    public static List<FileSystemWatcher> Watch(ObservationLog log)
    {
        var watchers = new List<FileSystemWatcher>();

        // The temp folder may be too large to watch whole.
        foreach (var (folder, whole) in new[] { (AppContext.BaseDirectory, true), (Path.GetTempPath(), false) })
        {
            try
            {
                watchers.Add(Watch(folder, whole, log));
            }
            catch (Exception error) when (error is IOException or ArgumentException or UnauthorizedAccessException)
            {
                // The folder is missing, or the system allows no more watchers. Open files are still polled.
            }
        }

        return watchers;
    }

    private static FileSystemWatcher Watch(string folder, bool whole, ObservationLog log)
    {
        void Note(object sender, FileSystemEventArgs change) => log.Write(ObservationFormat.Changed, change.FullPath);

        var watcher = new FileSystemWatcher(folder) { IncludeSubdirectories = whole };
        watcher.Created += Note;
        watcher.Changed += Note;
        watcher.Deleted += Note;
        watcher.Renamed += Note;
        watcher.EnableRaisingEvents = true;
        return watcher;
    }
}
