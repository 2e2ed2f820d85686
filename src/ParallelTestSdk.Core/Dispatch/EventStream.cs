using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Gives each event its time, and hands it to the verdict and then to the reports, in order.</summary>
/// <param name="verdict">Carries results to the test platform. Its exceptions go to the caller.</param>
/// <param name="reports">If one of these throws, it gets no more events and the run goes on.</param>
internal sealed class EventStream(TimeProvider time, Action<RunEvent> verdict, IEnumerable<Action<RunEvent>> reports)
{
    private readonly long start = time.GetTimestamp();
    private readonly List<Action<RunEvent>> reports = [.. reports];

    /// <summary>Seconds since the run started.</summary>
    public double Now => time.GetElapsedTime(start).TotalSeconds;

    /// <summary>
    /// Sees each event first, and returns true to hold it back. It may then <see cref="Pass"/> the event on later, or
    /// drop it.
    /// </summary>
    public Func<RunEvent, bool>? Hold { get; set; }

    public void Emit(RunEvent happened)
    {
        happened.At = Now;
        var isHeldBack = Hold?.Invoke(happened) ?? false;
        if (!isHeldBack)
        {
            Pass(happened);
        }
    }

    public void Pass(RunEvent happened)
    {
        verdict(happened);
        for (var index = 0; index < reports.Count; index++)
        {
            try
            {
                reports[index](happened);
            }
            catch (Exception error)
            {
                // The user gets the message, and the log gets the stack trace.
                DiagnosticLog.Swallowed(error);
                reports[index] = _ => { };
                Emit(new Warned(WarningCode.ReportStopped, $"a report stopped: {error.Message}"));
            }
        }
    }
}
