using Microsoft.VisualStudio.TestPlatform.ObjectModel;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.Client;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.TestLogger;

/// <summary>Records each class's runtime when a run ends, and prints the coordinator's lines as they come.</summary>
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
        if (!parameters.TryGetValue("Run", out var run))
        {
            return;
        }

        var folder = new RunFolder(Uri.UnescapeDataString(run));
        var config = RunConfigFile.Read(folder.Config);
        if (config.TaskLogPath.Length > 0)
        {
            DiagnosticLog.Open(config.TaskLogPath);
        }

        var lines = new ConsoleTail(folder, config, events);
        var singleHost = File.Exists(folder.SingleHost) ? new SingleHostRecorder(folder, config, events) : null;
        events.TestRunStart += (_, _) => lines.Follow();
        events.TestRunComplete += (_, end) =>
        {
            lines.Dispose();
            singleHost?.Finish(end);
            if (File.Exists(folder.Measured))
            {
                TimingRecorder.Record(config, () => Profile.Read(folder.Measured), Console.WriteLine);
            }

            // It may hold passwords, and a build that was killed does not remove its folder.
            TextFile.Delete(folder.Config);
        };
    }
}
