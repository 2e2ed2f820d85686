using System.Diagnostics;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Runner.Running;

/// <summary>Measures a run and leaves its times for the logger. Any failure in that is a warning.</summary>
internal sealed class RunMeasurements(Action<RunEvent> emit)
{
    /// <summary>Null before the start and after a failure, since half of the events would give wrong times.</summary>
    private ProfileBuilder? builder;
    private bool lacksJournal;
    private Reading? atFirstBatch;

    public double? DiscoverySeconds { get; set; }

    public double FirstBatchAt { get; private set; }

    /// <param name="usualStartup">The seconds that a host has needed before its first test.</param>
    public void Start(Func<ProfileBuilder> create, double? usualStartup)
    {
        try
        {
            builder = create();
            emit(new SuiteRead(builder.Timer, usualStartup));
        }
        catch (Exception error)
        {
            GiveUp(error);
        }
    }

    public void On(RunEvent happened)
    {
        if (happened is BatchFinished { Complete: true, Batch.IsWholeRequest: false, End.Journal.Opened: null })
        {
            lacksJournal = true;
        }

        try
        {
            if (happened is BatchStarted && atFirstBatch is null)
            {
                atFirstBatch = Reading.Take();
                FirstBatchAt = happened.At;
            }

            builder?.On(happened);
        }
        catch (Exception error)
        {
            GiveUp(error);
        }
    }

    /// <param name="filter">The text of the user's filter.</param>
    /// <returns>Null if the run could not be measured.</returns>
    public Profile? Build(string filter)
    {
        if (lacksJournal)
        {
            Warn("some times were not measured, since a host could not write to the temp folder");
        }

        try
        {
            return builder?.Build(filter, Environment.ProcessorCount, MeasureUsage());
        }
        catch (Exception error)
        {
            GiveUp(error);
            return null;
        }
    }

    public void Save(Profile measured, RunFolder folder)
    {
        try
        {
            TextFile.Write(folder.Measured, measured.Format());
        }
        catch (Exception error)
        {
            DiagnosticLog.Swallowed(error);
            Warn($"the runtimes were not written: {error.Message}");
        }
    }

    private CoordinatorUsage? MeasureUsage()
    {
        if (atFirstBatch is not { } first)
        {
            return null;
        }

        var last = Reading.Take();
        var load = MachineCpu.LoadBetween(first.Machine, last.Machine);
        return new CoordinatorUsage(DiscoverySeconds, last.At - first.At, last.CpuSeconds - first.CpuSeconds, load);
    }

    private void GiveUp(Exception error)
    {
        DiagnosticLog.Swallowed(error);
        builder = null;
        Warn($"the run was not measured: {error.Message}");
    }

    private void Warn(string text) => emit(new Warned(WarningCode.TimesNotWritten, text));

    private sealed record Reading(double At, double CpuSeconds, MachineCpu? Machine)
    {
        public static Reading Take()
        {
            using var process = Process.GetCurrentProcess();
            return new Reading(JournalClock.Now, process.TotalProcessorTime.TotalSeconds, MachineCpu.Read());
        }
    }
}
