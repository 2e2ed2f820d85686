using System.Globalization;
using Microsoft.Build.Framework;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Tasks;

/// <summary>
/// The runs that one MSBuild process has prepared for one <c>dotnet test</c>. When the build ends, it cancels and
/// waits for those that are still going, prints their closing lines, and removes their folders.
/// </summary>
internal sealed class VSTestSession : IDisposable
{
    private const int TerminatedExitCode = 143;
    private static readonly TimeSpan MaxWaitForLoggers = TimeSpan.FromSeconds(3);

    private readonly string sessionFolder;
    private readonly ClosingPrinter closing;
    private readonly List<(RunFolder Folder, RunConfig Config, RunOptions Options)> runs = [];

    private VSTestSession(string sessionFolder)
    {
        this.sessionFolder = sessionFolder;
        closing = new ClosingPrinter(sessionFolder);
        AppDomain.CurrentDomain.ProcessExit += OnProcessExit;
    }

    public static RunFolder AddRun(RunConfig config, RunOptions options, IBuildEngine4 engine)
    {
        config.SessionFolder = SessionFolder.Create(config.RunId);
        var session = FindOrRegister(config.SessionFolder, engine);

        // Neither MSBuild nor `dotnet test` ends vstest.console when it is killed, so the coordinator watches both.
        var command = CommandProcessId(config);
        config.ParentProcessIds = [Environment.ProcessId, command];
        if (command == Environment.ProcessId)
        {
            Termination.ExitWith(TerminatedExitCode);
        }

        var folder = SessionFolder.AddRun(config.SessionFolder);
        session.runs.Add((folder, config, options));
        session.closing.Add(config, folder, engine);
        return folder;
    }

    public void Dispose() => Close(buildHasEnded: true);

    /// <summary>MSBuild disposes a registered object when the build ends.</summary>
    private static VSTestSession FindOrRegister(string sessionFolder, IBuildEngine4 engine)
    {
        const RegisteredTaskObjectLifetime Lifetime = RegisteredTaskObjectLifetime.Build;
        if (engine.GetRegisteredTaskObject(sessionFolder, Lifetime) is VSTestSession registered)
        {
            return registered;
        }

        var session = new VSTestSession(sessionFolder);
        engine.RegisterTaskObject(sessionFolder, session, Lifetime, allowEarlyCollection: false);
        return session;
    }

    /// <summary>The session's id starts with the process id of <c>dotnet test</c>.</summary>
    internal static int CommandProcessId(RunConfig config) =>
        int.TryParse(config.Session.Split('_')[0], NumberStyles.None, CultureInfo.InvariantCulture, out var id)
            ? id
            : Environment.ProcessId;

    private void Close(bool buildHasEnded)
    {
        AppDomain.CurrentDomain.ProcessExit -= OnProcessExit;
        lock (runs)
        {
            foreach (var (folder, config, options) in runs)
            {
                CancelIfRunning(folder, options);
                if (buildHasEnded)
                {
                    SessionTimes.Record(config);
                }
            }

            // The session's folder holds the closing lines, and another process may remove it once our runs have left.
            closing.Print(buildHasEnded);
            foreach (var (folder, _, _) in runs)
            {
                PrivateFolder.Remove(folder.Root);
            }

            runs.Clear();
            SessionFolder.RemoveIfUnused(sessionFolder);
        }
    }

    private static void CancelIfRunning(RunFolder folder, RunOptions options)
    {
        if (RunWaiting.IsCoordinatorRunning(folder))
        {
            var isCancelling = folder.RequestCancel();
            if (isCancelling)
            {
                WaitForEnd(folder, options);
            }
        }
    }

    private static void WaitForEnd(RunFolder folder, RunOptions options)
    {
        RunWaiting.WaitForCoordinator(folder, options);

        // The loggers finish after the coordinator, and ours deletes the config.
        RunWaiting.WaitUntil(() => !File.Exists(folder.Config), MaxWaitForLoggers);
    }

    /// <summary>On SIGTERM the process exits without ending the build.</summary>
    private void OnProcessExit(object? sender, EventArgs arguments) => Close(buildHasEnded: false);
}
