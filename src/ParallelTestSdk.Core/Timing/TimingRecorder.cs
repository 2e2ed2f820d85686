using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Timing;

/// <summary>Records a run's times. A failure to do so is a warning, and changes no verdict.</summary>
internal static class TimingRecorder
{
    /// <param name="print">Takes the warning.</param>
    /// <returns>What was measured, or null after a failure.</returns>
    public static Profile? Record(RunConfig config, Func<Profile> measure, Action<string> print)
    {
        try
        {
            var measured = measure();
            TimingHistory.Record(config, measured);
            DiagnosticLog.Write($"recorded {Words.Classes(measured.Classes.Count)} in {config.RuntimeLogPath}");
            return measured;
        }
        catch (Exception error)
        {
            DiagnosticLog.Swallowed(error);
            var text = $"the runtimes were not written to {config.RuntimeLogPath}: {error.Message}";
            print(Words.Prefix + Words.Warning(WarningCode.TimesNotWritten, text));
            return null;
        }
    }
}
