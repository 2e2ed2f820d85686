using Microsoft.Extensions.Logging;

namespace ParallelTestSdk.Runner;

/// <summary>The reports that follow a run's events.</summary>
internal static class Reporters
{
    /// <param name="print">Takes a line for the user's console.</param>
    public static List<Action<RunEvent>> For(RunConfig config, RunOptions options, Action<string> print, ILogger log) => [new ConsoleReport(print, options.WorkerOffset).On, log.Record];
}
