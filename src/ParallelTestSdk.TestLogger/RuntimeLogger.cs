using Microsoft.VisualStudio.TestPlatform.ObjectModel;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.Client;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Progress;
using ParallelTestSdk.Core.RedRuns;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.TestLogger;

/// <summary>
/// Prints the coordinator's lines as they come. When a run ends, records each class's runtime, and saves the run if it
/// had no coordinator.
/// </summary>
[FriendlyName("ParallelTestSdk")]
[ExtensionUri("logger://ParallelTestSdk/RuntimeLogger/v1")]
public sealed class RuntimeLogger : ITestLoggerWithParameters
{
    public void Initialize(TestLoggerEvents events, string testRunDirectory)
    {
        // Without its parameter there is no run of ours to follow.
    }

    public void Initialize(TestLoggerEvents events, Dictionary<string, string> parameters)
    {
        if (parameters.TryGetValue(PlainCheck.Parameter, out var check))
        {
            PlainCheckRecorder.Follow(PlainCheck.Decode(check), events);
        }

        if (!parameters.TryGetValue("Run", out var run))
        {
            return;
        }

        // VSTest's target builds after our task, so the run starts here.
        var startedAt = JournalClock.Now;
        var folder = new RunFolder(Uri.UnescapeDataString(run));
        var config = RunConfigFile.Read(folder.Config);
        if (config.TaskLogPath.Length > 0)
        {
            DiagnosticLog.Open(config.TaskLogPath);
        }

        var lines = new RunLines(folder, new ProjectLabel(config));
        var tail = new ConsoleTail(folder, config, lines, events);
        var singleHost = File.Exists(folder.SingleHost)
            ? new SingleHostRecorder(folder, config, events, lines.AddClosing)
            : null;
        var plain = File.Exists(folder.CoordinatorCommand) ? null : new OwnHostResults(config, events);
        var resultsFolder = parameters.GetValueOrDefault(DefaultLoggerParameterNames.TestRunDirectory);
        var copy = ResultsCopy.IfAsked(config, folder, resultsFolder);
        var verdict = new VSTestVerdict(TreatsNoTestsAsError(config));
        events.TestRunMessage += (_, message) => verdict.On(message);
        events.TestRunStart += (_, _) => tail.Follow();
        events.TestRunComplete += (_, end) =>
        {
            tail.Dispose();
            try
            {
                Record(end);
            }
            finally
            {
                PrintOrLeave(lines.ClosingText(), HasFailed(end), config, folder);
            }

            // It may hold passwords, and a build that was killed does not remove its folder.
            TextFile.Delete(folder.Config);
        };

        bool HasFailed(TestRunCompleteEventArgs end) =>
            verdict.WhyFailed(end) is not null || File.Exists(folder.Failure);

        void Record(TestRunCompleteEventArgs end)
        {
            singleHost?.Finish(end);
            plain?.Judge(end, config.WhyUnshardable).Save(config, lines.AddClosing, copy);
            if (verdict.WhyFailed(end) is { } why)
            {
                LastRun.Overrule(config, folder, why);
            }

            var measured = singleHost?.Measured;
            if (File.Exists(folder.Measured))
            {
                measured = TimingRecorder.Record(config, () => Profile.Read(folder.Measured), lines.AddClosing);
            }

            SessionTimes.Leave(config, startedAt, JournalClock.Now, measured, passed: !HasFailed(end));
        }
    }

    private static void PrintOrLeave(string closing, bool failed, RunConfig config, RunFolder folder)
    {
        var isLeft =
            closing.Length > 0
            && new ConsoleFacts(config).ClosesWithBuild
            && new ClosingTexts(config.SessionFolder).TryLeave(folder, closing, failed);
        if (!isLeft)
        {
            Console.Write(closing);
        }
    }

    /// <summary>A shard turns the setting off, since its share may rightly be empty.</summary>
    private static bool TreatsNoTestsAsError(RunConfig config) =>
        config.TreatsNoTestsAsError && config.Reader.Text(ShardOptions.Property) is null;
}
