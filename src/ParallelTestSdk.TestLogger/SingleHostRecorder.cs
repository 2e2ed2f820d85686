using Microsoft.VisualStudio.TestPlatform.ObjectModel;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.Client;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.TestLogger;

/// <summary>Does the coordinator's measuring for a run in VSTest's own host, and names the test under which that host died.</summary>
internal sealed class SingleHostRecorder
{
    private readonly RunFolder folder;
    private readonly RunConfig config;
    private readonly JournalReader journal;
    private readonly List<TestFinished> results = [];
    private Task<Measurements>? prepared;

    public SingleHostRecorder(RunFolder folder, TestLoggerEvents events)
    {
        (this.folder, config, journal) = (
            folder,
            RunConfigFile.Read(folder.Config),
            new(folder.Journal(0), TestNames.Identify)
        );
        events.TestRunStart += (_, start) =>
            prepared = Task.Run(() => Prepare(start.TestRunCriteria.TestRunSettings ?? ""));
        events.TestResult += (_, reported) =>
        {
            var (test, outcome) = (
                reported.Result.TestCase,
                reported.Result.Outcome switch
                {
                    TestOutcome.Passed => Outcome.Passed,
                    TestOutcome.Failed => Outcome.Failed,
                    _ => Outcome.Skipped,
                }
            );
            results.Add(
                new(
                    new(
                        TestNames.Identify(
                            test.ExecutorUri.OriginalString,
                            test.Id.ToString(),
                            test.FullyQualifiedName,
                            test.DisplayName
                        ),
                        outcome,
                        reported.Result.Duration.TotalSeconds
                    ),
                    1
                )
            );
        };
    }

    public void Finish(TestRunCompleteEventArgs end)
    {
        // Without this journal, the coordinator has run the tests after all.
        if (prepared is null || !File.Exists(folder.Journal(0)))
        {
            return;
        }

        var (measurements, host) = (prepared.Result, journal.Read());
        var reported = results.Select(test => test.Result.Test.Key).ToHashSet();
        var lost = host
            .Running.Where(span => !reported.Contains(span.Test.Key))
            .Select(span => span.Test.FullName)
            .ToList();
        var died = !end.IsCanceled && (end.IsAborted || lost.Count > 0);
        results.ForEach(measurements.On);
        measurements.On(new BatchFinished(new(0, 1, [], 0), new(null, host), Complete: !died && !end.IsCanceled));
        if (end.IsCanceled)
        {
            measurements.On(new RunStopped("the run was cancelled"));
        }

        TextFile.Write(folder.Measured, measurements.Result(config.Filter, Environment.ProcessorCount).Format());
        if (died)
        {
            var when =
                lost.Count > 0 ? $" while {Words.Some(lost)} ran"
                : host.Tests.Count > 0 ? $" after {Words.Safe(host.Tests[^1].Test.FullName)} had started"
                : "";
            var line =
                $"{Words.Prefix}the test host died{when}. The next run survives that, and runs the rest in a new host";
            Console.WriteLine(line);
            TextFile.Write(folder.Failure, line);
        }
    }

    private Measurements Prepare(string runSettings)
    {
        var (facts, settings) = (SuiteFacts.Read(config.TargetPath), SettingsXml.Parse(runSettings));
        var filtered =
            config.Filter.Length > 0
            || (
                SettingsXml.Get(settings, "RunConfiguration/TestCaseFilter") ?? SettingsXml.Get(settings, "NUnit/Where")
            )
                is not null;
        return new(
            facts,
            XunitThreads.Read(config.TargetPath, facts, path => SettingsXml.Get(settings, path)),
            filtered,
            Profile.Read(config.ProfilePath)
        );
    }
}
