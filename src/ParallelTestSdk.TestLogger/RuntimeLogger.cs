using Microsoft.VisualStudio.TestPlatform.ObjectModel;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.Client;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;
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
        var lines = new ConsoleTail(folder, events);
        var direct = File.Exists(folder.SingleHost) ? new SingleHostRecorder(folder, events) : null;
        events.TestRunStart += (_, _) => lines.Follow();
        events.TestRunComplete += (_, end) =>
        {
            lines.Dispose();
            direct?.Finish(end);
            Record(folder);

            // It may hold passwords, and a build that was killed does not remove its folder.
            TextFile.Delete(folder.Config);
        };
    }

    private static void Record(RunFolder folder)
    {
        if (!File.Exists(folder.Measured))
        {
            return;
        }

        var config = RunConfigFile.Read(folder.Config);
        try
        {
            TimingHistory.Record(config, Profile.Read(folder.Measured));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or UserErrorException)
        {
            Console.WriteLine(
                Words.Prefix
                    + Words.Warning(
                        WarningCode.TimesNotWritten,
                        $"the runtimes were not written to {config.RuntimeLogPath}: {error.Message}"
                    )
            );
        }
    }
}
