using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Logging;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>A report that all hosts write to one path. Each file is moved away before the next replaces it.</summary>
internal sealed class FixedPathReport(string name, string path) : HostReport, IDisposable
{
    private readonly List<string> kept = [];
    private FileSystemWatcher? watcher;

    public override string Name => name;

    /// <summary>A host never opens the file again, so it may be moved as soon as it appears.</summary>
    public bool IsWrittenOnce { get; init; }

    public override void Begin()
    {
        KeptFiles.RemoveWithReport(path);
        if (IsWrittenOnce)
        {
            Watch();
        }
    }

    public override void HostEnded() => MoveAway();

    public override RunEvent? Finish(RunResults run)
    {
        var files = KeepHostFiles(run);
        if (files.Count == 0)
        {
            return null;
        }

        if (run.Hosts.Count == 1 && files.Count == 1)
        {
            File.Move(files[0], path);
            return null;
        }

        return KeptFiles.Notice(name, files, run.Hosts.Count);
    }

    public override List<string> KeepHostFiles(RunResults run)
    {
        Dispose();
        MoveAway();
        return kept;
    }

    public void Dispose()
    {
        lock (kept)
        {
            watcher?.Dispose();
            watcher = null;
        }
    }

    /// <summary>Balanced hosts end together, so one may write while another is still exiting.</summary>
    private void Watch()
    {
        try
        {
            var folder = Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            watcher = new FileSystemWatcher(folder.FullName, Path.GetFileName(path));
            watcher.Created += (_, _) => MoveAwayIfWatching();
            watcher.Changed += (_, _) => MoveAwayIfWatching();
            watcher.EnableRaisingEvents = true;
        }
        catch (IOException error)
        {
            // The system has no watchers left. The file is still moved when a host ends.
            DiagnosticLog.Swallowed(error);
        }
    }

    private void MoveAwayIfWatching()
    {
        lock (kept)
        {
            if (watcher is not null)
            {
                MoveAway();
            }
        }
    }

    private void MoveAway()
    {
        lock (kept)
        {
            if (!File.Exists(path))
            {
                return;
            }

            try
            {
                var target = KeptFiles.PathFor(path, kept.Count + 1);
                File.Move(path, target, overwrite: true);
                kept.Add(target);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // On Windows a host has it open. It is moved when that host ends.
                DiagnosticLog.Swallowed(error);
            }
        }
    }
}
