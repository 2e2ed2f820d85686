using System.Globalization;
using Microsoft.Build.Framework;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Tasks;

/// <summary>
/// Makes a run's folder inside that of its session, and removes both when the build ends. A build that is cancelled
/// first waits for the coordinator, so that no host or teardown outlives <c>dotnet test</c>.
/// </summary>
internal sealed class RunFolders : IDisposable
{
    private const int TerminatedExitCode = 143;

    private readonly string session;
    private readonly List<(RunFolder Folder, TimeSpan Patience)> runs = [];

    private RunFolders(string session)
    {
        this.session = session;
        AppDomain.CurrentDomain.ProcessExit += Terminated;
    }

    public static RunFolder Open(RunConfig config, RunOptions options, IBuildEngine4 engine)
    {
        var session = config.SessionFolder = PrivateFolder.Create($"pts-{config.RunId}");
        if (engine.GetRegisteredTaskObject(session, RegisteredTaskObjectLifetime.Build) is not RunFolders folders)
        {
            engine.RegisterTaskObject(
                session,
                folders = new(session),
                RegisteredTaskObjectLifetime.Build,
                allowEarlyCollection: false
            );
        }

        // Neither MSBuild nor `dotnet test`, whose id starts the session's, ends vstest.console when it is killed.
        var command = int.TryParse(
            config.Session.Split('_')[0],
            NumberStyles.None,
            CultureInfo.InvariantCulture,
            out var id
        )
            ? id
            : Environment.ProcessId;
        config.ParentProcessIds = [Environment.ProcessId, command];
        if (command == Environment.ProcessId)
        {
            Termination.ExitWith(TerminatedExitCode);
        }

        var folder = new RunFolder(
            Directory.CreateDirectory(Path.Combine(session, $"run-{Path.GetRandomFileName()}")).FullName
        );
        folders.runs.Add((folder, TimeSpan.FromSeconds(30 + (2 * options.Isolation.HookTimeout))));
        return folder;
    }

    public void Dispose()
    {
        AppDomain.CurrentDomain.ProcessExit -= Terminated;
        lock (runs)
        {
            runs.ForEach(run => AwaitEnd(run.Folder, run.Patience));
            runs.Clear();

            // Another of MSBuild's processes may still wait for a run of its own.
            if (!Directory.Exists(session) || Directory.GetDirectories(session, "run-*").Length == 0)
            {
                PrivateFolder.Remove(session);
            }
        }
    }

    private static void AwaitEnd(RunFolder folder, TimeSpan patience)
    {
        try
        {
            if (IsRunning(folder))
            {
                File.WriteAllText(folder.Cancel, "");
                Await(() => !IsRunning(folder), patience);

                // The loggers finish after the coordinator, and ours takes the config away.
                Await(() => !File.Exists(folder.Config), TimeSpan.FromSeconds(3));
            }

            if (File.Exists(folder.CancelSummary))
            {
                Console.Error.Write(File.ReadAllText(folder.CancelSummary));
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Someone has emptied the temp folder.
        }

        PrivateFolder.Remove(folder.Root);
    }

    private static bool IsRunning(RunFolder folder)
    {
        using var free = File.Exists(folder.Running) ? FileLock.TryTake(folder.Running) : Stream.Null;
        return free is null;
    }

    private static void Await(Func<bool> condition, TimeSpan limit)
    {
        for (
            var end = Environment.TickCount64 + limit.TotalMilliseconds;
            !condition() && Environment.TickCount64 < end;

        )
        {
            Thread.Sleep(20);
        }
    }

    /// <summary>On SIGTERM the process exits without ending the build.</summary>
    private void Terminated(object? sender, EventArgs arguments) => Dispose();
}
