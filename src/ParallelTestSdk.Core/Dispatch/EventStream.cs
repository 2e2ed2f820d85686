using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>Stamps events and hands them, in order, to the verdict and then to the reports.</summary>
/// <param name="verdict">Carries results to the test platform. Its failure ends the run, as a report's does not.</param>
internal sealed class EventStream(TimeProvider time, Action<RunEvent> verdict, IEnumerable<Action<RunEvent>> reports)
{
    private readonly long start = time.GetTimestamp();
    private readonly List<Action<RunEvent>> reports = [.. reports];

    public double Now => time.GetElapsedTime(start).TotalSeconds;

    /// <summary>Says true of an event that it keeps, to <see cref="Pass"/> it on later or never.</summary>
    public Func<RunEvent, bool>? Hold { get; set; }

    public void Emit(RunEvent happened)
    {
        happened.At = Now;
        if (Hold?.Invoke(happened) != true)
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
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                reports[index] = _ => { };
                Emit(new Warned(WarningCode.ReportStopped, $"a report stopped: {error.Message}"));
            }
        }
    }
}
