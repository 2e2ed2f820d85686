using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.SavedRuns;

namespace ParallelTestSdk.Runner.Running;

/// <summary>The coordinator's own log, beside the file that the user gave to <c>--diag</c>.</summary>
internal static class RunDiagnostics
{
    /// <param name="hostLog">VSTest's name for its host's log: <c>name.host.time.log</c>.</param>
    public static ILogger Open(string? hostLog) => hostLog is null ? NullLogger.Instance : OpenFile(hostLog);

    public static void Record(this ILogger log, RunEvent happened)
    {
        var text = happened switch
        {
            TestFinished or Heartbeat or SuiteRead => null,
            RunPlanned planned => $"planned {planned.Plan.Inventory.Tests.Count} tests, {planned.Plan.How}",
            BatchStarted { Batch: var batch } =>
                $"batch {batch.Id} of {batch.Tests.Count} tests ({batch.Seconds:0.000} s) started on worker {batch.Worker}",
            BatchFinished { Batch: var batch } finished =>
                $"batch {batch.Id} ended: {finished.End.Death ?? "completed"}",
            _ => happened.ToString(),
        };
        if (text is not null)
        {
            log.LogInformation("{At:0.000} s: {Event}", happened.At, text);
        }
    }

    private static ILogger OpenFile(string hostLog)
    {
        var name = Path.GetFileName(hostLog);
        var marker = name.LastIndexOf(".host.", StringComparison.Ordinal);
        var path = Path.Combine(
            Path.GetDirectoryName(hostLog)!,
            marker < 0 ? $"{name}.parallel.log" : $"{name[..marker]}.parallel.{name[(marker + 6)..]}"
        );
        var listener = new TextWriterTraceListener(new StreamWriter(path) { AutoFlush = true });
        return LoggerFactory
            .Create(builder =>
                builder.AddTraceSource(new SourceSwitch("ParallelTestSdk") { Level = SourceLevels.All }, listener)
            )
            .CreateLogger("ParallelTestSdk");
    }
}
