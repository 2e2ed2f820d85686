using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>
/// A project's last saved run, as the task and the logger write it. It begins as an unfinished run with only labels,
/// which is what a build error or a kill leaves. The coordinator replaces that with a run of its own.
/// </summary>
internal static class LastRun
{
    public static void Begin(RunConfig config, RunOptions options)
    {
        // An experiment always has a coordinator, and saves its run apart from the user's.
        if (options.DryRun || options.Experiment is not null)
        {
            return;
        }

        try
        {
            Write(config.LastRunPath, config, RunIdentity.Of(config, options, TimeProvider.System), []);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The tests can run without a record, but an older one must not be taken for theirs.
            DiagnosticLog.Swallowed(error);
            RunFiles.DeleteLast(config);
        }
    }

    /// <returns>Null if the coordinator or another <c>dotnet test</c> has replaced what this run began.</returns>
    public static RunIdentity? FindBegun(RunConfig config)
    {
        try
        {
            if (!File.ReadLines(config.LastRunPath).Skip(1).All(IsLabel))
            {
                return null;
            }

            var identity = RunReader.ReadIdentity(config.LastRunPath);
            return identity.RunId == config.RunId ? identity : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or UserErrorException)
        {
            // It could not be begun, or a coordinator has it open.
            DiagnosticLog.Swallowed(error);
            return null;
        }
    }

    public static void Write(string path, RunConfig config, RunIdentity identity, IEnumerable<RunEvent> events) =>
        TextFile.Write(path, file =>
        {
            using var writer = new RunWriter([file], identity, TimeProvider.System);
            foreach (var happened in RequestLabels.Of(config).Concat(events))
            {
                writer.On(happened);
            }
        });

    /// <summary>
    /// Fails a run that was saved as passed, and its copy in the results folder. The platform has rules of its own,
    /// such as one against a run of no tests, and applies them after the coordinator has ended.
    /// </summary>
    public static void Overrule(RunConfig config, RunFolder folder, string why)
    {
        if (ResultsCopy.FindPath(folder) is { } copy)
        {
            AddFaultIfPassed(copy, config, why);
        }

        AddFaultIfPassed(config.LastRunPath, config, why);
    }

    private static void AddFaultIfPassed(string path, RunConfig config, string why)
    {
        try
        {
            if (RunReader.HasFailedTest(path))
            {
                return;
            }

            var run = RunReader.Read(path);
            if (run.Identity.RunId != config.RunId || !run.Passed)
            {
                return;
            }

            using var file = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite);
            using var lines = new EventLineWriter([file]);
            lines.Begin("fault", run.Seconds);
            lines.Text("text"u8, TextBudget.Cut(why, TestEventWriter.MaxTextLength));
            lines.End();
            lines.Flush();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or UserErrorException)
        {
            // Then it was not saved, or cannot be changed.
            DiagnosticLog.Swallowed(error);
        }
    }

    private static bool IsLabel(string line) => line.StartsWith("{\"event\":\"label\"", StringComparison.Ordinal);
}
