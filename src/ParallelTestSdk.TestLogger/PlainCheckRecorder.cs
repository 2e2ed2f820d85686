using Microsoft.VisualStudio.TestPlatform.ObjectModel.Client;
using ParallelTestSdk.Core.RedRuns;

namespace ParallelTestSdk.TestLogger;

/// <summary>Adds a run with <c>ParallelWorkers=0</c> to its project's history, and prints nothing.</summary>
internal static class PlainCheckRecorder
{
    public static void Follow(PlainCheck check, TestLoggerEvents events)
    {
        var config = check.Config();
        var results = new OwnHostResults(config, events);
        events.TestRunComplete += (_, end) =>
            results.Judge(end, why: "ParallelWorkers is 0").AddToHistory(config, check.IsFiltered);
    }
}
