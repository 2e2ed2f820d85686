using Microsoft.VisualStudio.TestPlatform.ObjectModel;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.Client;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.Logging;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.SingleHost;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;
using TestResult = ParallelTestSdk.Core.Discovery.TestResult;

namespace ParallelTestSdk.TestLogger;

/// <summary>Follows a run in VSTest's own host: measures it, and fails it if that host died.</summary>
internal sealed class SingleHostRecorder
{
    private readonly RunFolder folder;
    private readonly RunConfig config;
    private readonly ClassNames classNames;
    private readonly List<TestResult> results = [];
    private Task<SingleHostMeasurements>? measurements;

    public SingleHostRecorder(RunFolder folder, RunConfig config, TestLoggerEvents events)
    {
        this.folder = folder;
        this.config = config;
        classNames = ClassNames.Of(config.TargetPath);
        events.TestRunStart += OnStart;
        events.TestResult += OnResult;
    }

    public void Finish(TestRunCompleteEventArgs completed)
    {
        // Without this journal, the coordinator has run the tests after all, or the host could not write it.
        if (!File.Exists(folder.SingleHostJournal))
        {
            return;
        }

        var journal = new JournalReader(folder.SingleHostJournal, classNames.Identify).Read();
        var reported = results.Select(result => result.Test.Key).ToHashSet();
        var unfinished = journal
            .Running.Where(span => !reported.Contains(span.Test.Key))
            .Select(span => span.Test.FullName)
            .ToList();
        var end = EndOf(completed, unfinished);
        if (end == SingleHostEnd.Died)
        {
            Fail(Words.Prefix + SingleHostMeasurements.DescribeDeath(journal, unfinished));
        }

        if (measurements is not null)
        {
            Profile Measure() => measurements.GetAwaiter().GetResult().Measure(journal, results, end, config.Filter);
            TimingRecorder.Record(config, Measure, Console.WriteLine);
        }
    }

    private static SingleHostEnd EndOf(TestRunCompleteEventArgs completed, List<string> unfinished)
    {
        if (completed.IsCanceled)
        {
            return SingleHostEnd.Cancelled;
        }

        return completed.IsAborted || unfinished.Count > 0 ? SingleHostEnd.Died : SingleHostEnd.Completed;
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

        Console.WriteLine(line);
    }

    /// <summary>Reads the assembly while the tests run, so that the end of the run need not wait for it.</summary>
    private void OnStart(object? sender, TestRunStartEventArgs start) =>
        measurements = Task.Run(() => Prepare(start.TestRunCriteria.TestRunSettings ?? ""));

    private void OnResult(object? sender, TestResultEventArgs reported)
    {
        var test = reported.Result.TestCase;
        var entry = classNames.Identify(
            test.ExecutorUri.OriginalString,
            test.Id.ToString(),
            test.FullyQualifiedName,
            test.DisplayName
        );
        var outcome = reported.Result.Outcome switch
        {
            TestOutcome.Passed => Outcome.Passed,
            TestOutcome.Failed => Outcome.Failed,
            _ => Outcome.Skipped,
        };
        results.Add(new TestResult(entry, outcome, reported.Result.Duration.TotalSeconds));
    }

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
