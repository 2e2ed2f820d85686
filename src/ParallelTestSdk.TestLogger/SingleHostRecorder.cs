using Microsoft.VisualStudio.TestPlatform.ObjectModel.Client;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.SingleHost;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.TestLogger;

/// <summary>Follows a one-host run under VSTest: measures and saves it, and fails it if its host died.</summary>
internal sealed class SingleHostRecorder
{
    private readonly RunFolder folder;
    private readonly RunConfig config;
    private readonly Action<string> print;
    private readonly OwnHostResults results;
    private readonly JournalReader journal;
    private readonly ReadAhead readAhead;
    private Task<SingleHostMeasurements>? measurements;

    public SingleHostRecorder(RunFolder folder, RunConfig config, TestLoggerEvents events, Action<string> print)
    {
        this.folder = folder;
        this.config = config;
        this.print = print;
        results = new OwnHostResults(config, events);
        journal = new JournalReader(folder.SingleHostJournal, results.ClassNames.Identify);
        readAhead = new ReadAhead(() => journal.Read(), TimeProvider.System);
        events.TestRunStart += OnStart;
    }

    /// <summary>Known after <see cref="Finish"/>, if the run was measured.</summary>
    public Profile? Measured { get; private set; }

    public void Finish(TestRunCompleteEventArgs completed)
    {
        readAhead.Stop();
        var run = results.Judge(completed, OwnHostRun.OneHostIsEnough);
        run.Worker = SingleHostNumber.Read(folder) ?? 1;

        // Without this journal, the coordinator has run the tests after all, or the host could not write it.
        if (File.Exists(folder.SingleHostJournal))
        {
            run.Journal = journal.Read();
            FailIfHostDied(run);
            run.Measuring = Task.Run(() => RecordTimes(run));
        }

        run.Save(config, print);
    }

    /// <summary>The tests that started, and have neither ended nor given a result.</summary>
    private static List<string> NamesOfUnfinished(OwnHostRun run)
    {
        if (!run.Journal.Running.Any())
        {
            return [];
        }

        var reported = run.Results.Select(entry => entry.Result.Test.Key).ToHashSet();
        var unfinished = run.Journal.Running.Where(span => !reported.Contains(span.Test.Key));
        return [.. unfinished.Select(span => span.Test.FullName)];
    }

    private void FailIfHostDied(OwnHostRun run)
    {
        var unfinished = NamesOfUnfinished(run);
        if (run.End == SingleHostEnd.Completed && unfinished.Count > 0)
        {
            run.End = SingleHostEnd.Died;
        }

        if (run.End == SingleHostEnd.Died)
        {
            var death = SingleHostMeasurements.DescribeDeath(run.Journal, unfinished);
            run.Faults.Add(death);
            Fail(Words.Prefix + death);
        }
    }

    private SuiteRead? RecordTimes(OwnHostRun run)
    {
        if (measurements is null)
        {
            return null;
        }

        SuiteRead? suite = null;
        Profile Measure()
        {
            var prepared = measurements.GetAwaiter().GetResult();
            suite = prepared.Suite;
            return prepared.Measure(run.Journal, run.Results.ConvertAll(entry => entry.Result), run.End, config.Filter);
        }

        Measured = TimingRecorder.Record(config, Measure, print);
        return suite;
    }

    private void Fail(string line)
    {
        try
        {
            // The file's presence is the verdict, and a full disk may have room for it but not for its text.
            File.WriteAllText(folder.Failure, line);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            DiagnosticLog.Swallowed(error);
        }

        print(line);
    }

    /// <summary>Reads the assembly while the tests run, so that the end of the run need not wait for it.</summary>
    private void OnStart(object? sender, TestRunStartEventArgs start) =>
        measurements = Task.Run(() => Prepare(start.TestRunCriteria.TestRunSettings ?? ""));

    private SingleHostMeasurements Prepare(string runSettings)
    {
        var settings = SettingsXml.Parse(runSettings);
        string? Setting(string path) => SettingsXml.Get(settings, path);

        var filtered =
            config.Filter.Length > 0
            || Setting("RunConfiguration/TestCaseFilter") is not null
            || Setting("NUnit/Where") is not null;
        return new SingleHostMeasurements(config, Setting, filtered);
    }
}
