using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.SingleHost;

internal enum SingleHostEnd
{
    Completed,

    /// <summary>The platform stopped before all tests had run, as at its own time-out or limit on failures.</summary>
    StoppedEarly,

    Cancelled,

    Died,
}

/// <summary>
/// Measures a run in the platform's own host, as the coordinator would have, and describes its death.
/// </summary>
internal sealed class SingleHostMeasurements
{
    private const int Worker = 1;

    private readonly ProfileBuilder measurements;
    private readonly StopSetting? stop;

    /// <param name="setting">Reads the platform's run settings.</param>
    /// <param name="filtered">The user selected only some of the tests.</param>
    public SingleHostMeasurements(RunConfig config, Func<string, string?> setting, bool filtered)
    {
        var facts = SuiteFacts.Read(config.TargetPath);
        var threads = XunitThreads.Read(config.TargetPath, facts, setting, config.UsesTestingPlatform);
        var previous = Profile.Read(config.ProfilePath);
        measurements = new ProfileBuilder(facts, threads, filtered, previous);
        stop = StopSetting.Find(config, setting);
        Suite = new SuiteRead(measurements.Timer, previous.Startup);
    }

    public SuiteRead Suite { get; }

    /// <param name="unfinished">The names of the tests that started and have no result.</param>
    public static string DescribeDeath(HostJournal journal, List<string> unfinished)
    {
        var when = "";
        if (unfinished.Count > 0)
        {
            when = $" while {Words.FirstFew(unfinished)} ran";
        }
        else if (journal.Tests.Count > 0)
        {
            when = $" after {Words.Safe(journal.Tests[^1].Test.FullName)} had started";
        }

        return $"the test host died{when}. The next run survives that, and runs the rest in a new host";
    }

    /// <param name="filter">The text of the user's filter.</param>
    public Profile Measure(HostJournal journal, List<TestResult> results, SingleHostEnd end, string filter)
    {
        DiagnosticLog.Write($"the one host gave {Words.Count(results.Count, "result")} and ended: {end}");
        foreach (var result in results)
        {
            measurements.On(new TestFinished(result, Worker));
        }

        var wholeRequest = new Batch(0, Worker, [], 0);
        var complete = end is SingleHostEnd.Completed or SingleHostEnd.StoppedEarly;
        measurements.On(new BatchFinished(wholeRequest, new BatchEnd(null, journal), complete));

        // A host that stops at a failure ends as if it had run everything.
        var mayHaveStopped = stop is not null && results.Exists(result => result.Outcome == Outcome.Failed);
        if (mayHaveStopped || end is SingleHostEnd.StoppedEarly or SingleHostEnd.Cancelled)
        {
            // Otherwise the classes that did not run would be taken for deleted ones.
            measurements.On(new RunStopped("the run ended early"));
        }

        var measured = measurements.Build(filter, Environment.ProcessorCount);
        measured.InOwnHost = true;
        return measured;
    }
}
