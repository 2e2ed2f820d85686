using System.Diagnostics;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Tool.Watch;

/// <summary>A file that was written, created or deleted.</summary>
/// <param name="Existed">It was there both before and after.</param>
internal sealed record FileChange(string Path, bool Existed)
{
    public FileKind Kind => FileKinds.Of(Path);
}

/// <summary>
/// Finds changed files by comparing scans. The system's notifications only say when to scan, since they may be lost,
/// and many mounted folders have none.
/// </summary>
internal sealed class SaveDetector : IDisposable
{
    /// <summary>Linux gives a user 128 in all, by default.</summary>
    private const int MaxWatchers = 32;

    /// <summary>Scanning without a notification takes at most one part in this many of a CPU.</summary>
    private const int RestPerScan = 50;

    private static readonly TimeSpan MinScanInterval = TimeSpan.FromMilliseconds(500);

    /// <summary>An editor saves in several steps, and may save several files.</summary>
    private static readonly TimeSpan QuietTime = TimeSpan.FromMilliseconds(40);
    private static readonly TimeSpan MaxWaitForQuiet = TimeSpan.FromSeconds(1);

    private readonly WatchScope scope;
    private readonly List<FileSystemWatcher> watchers = [];
    private Dictionary<string, FileStamp> known;

    /// <param name="wake">Called on any thread when a scan is due.</param>
    /// <param name="previous">What that one has not reported yet of the files that both watch, this one will.</param>
    public SaveDetector(WatchScope scope, Action wake, SaveDetector? previous = null)
    {
        this.scope = scope;
        var folders = scope.Files.Where(File.Exists).Select(file => Path.GetDirectoryName(file)!).Distinct();
        var all = scope.Trees.Select(tree => (tree, true)).Concat(folders.Select(folder => (folder, false)));
        foreach (var (folder, isTree) in all.Take(MaxWatchers))
        {
            TryWatch(folder, isTree, wake);
        }

        known = Scan();
        if (previous is not null)
        {
            var newlyWatched = known.Where(file => !previous.scope.Contains(file.Key));
            var stillWatched = previous.known.Where(file => scope.Contains(file.Key));
            known = newlyWatched.UnionBy(stillWatched, file => file.Key).ToDictionary();
        }
    }

    /// <summary>How long to wait for a notification before the next scan.</summary>
    public TimeSpan ScanInterval { get; private set; }

    /// <summary>The changes since the last call. If there are any, it waits until no more come.</summary>
    public List<FileChange> Take()
    {
        var before = known;
        var clock = Stopwatch.StartNew();
        var latest = Scan();
        while (Compare(known, latest).Count > 0 && clock.Elapsed < MaxWaitForQuiet)
        {
            known = latest;
            Thread.Sleep(QuietTime);
            latest = Scan();
        }

        known = latest;
        return Compare(before, latest);
    }

    public void Dispose()
    {
        foreach (var watcher in watchers)
        {
            watcher.Dispose();
        }
    }

    private static List<FileChange> Compare(Dictionary<string, FileStamp> before, Dictionary<string, FileStamp> after)
    {
        var changes = new List<FileChange>();
        foreach (var (path, stamp) in after)
        {
            var existed = before.TryGetValue(path, out var earlier);
            if (earlier != stamp)
            {
                changes.Add(new FileChange(path, existed));
            }
        }

        var deleted = before.Keys.Where(path => !after.ContainsKey(path));
        changes.AddRange(deleted.Select(path => new FileChange(path, Existed: false)));
        return changes;
    }

    private Dictionary<string, FileStamp> Scan()
    {
        var clock = Stopwatch.StartNew();
        var stamps = scope.Scan();
        var rest = clock.Elapsed * RestPerScan;
        ScanInterval = rest > MinScanInterval ? rest : MinScanInterval;
        return stamps;
    }

    private void TryWatch(string folder, bool isTree, Action wake)
    {
        void OnChange(object sender, FileSystemEventArgs change)
        {
            if (scope.Contains(change.FullPath))
            {
                wake();
            }
        }

        try
        {
            var watcher = new FileSystemWatcher(folder) { IncludeSubdirectories = isTree };
            watchers.Add(watcher);
            watcher.Changed += OnChange;
            watcher.Created += OnChange;
            watcher.Deleted += OnChange;
            watcher.Renamed += OnChange;
            watcher.EnableRaisingEvents = true;
        }
        catch (Exception error) when (error is IOException or ArgumentException or UnauthorizedAccessException)
        {
            // The system's limit is reached, or the folder has gone. The regular scans remain.
            DiagnosticLog.Swallowed(error);
        }
    }
}
