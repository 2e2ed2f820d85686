using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.RedRuns;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.SingleHost;

/// <summary>
/// A run in the platform's own host, as the one worker or plainly. It is saved as one batch of the user's request.
/// </summary>
/// <param name="why">Why it was not sharded.</param>
internal sealed class OwnHostRun(string why)
{
    public const string OneHostIsEnough = "one host is enough for this suite";

    private const string DiedInTest = "The test host died before this test had a result.";
    private const string MessageLost = "The test host died before it had reported this failure's message.";

    /// <summary>Each with the time of its arrival, on the <see cref="JournalClock"/>.</summary>
    public List<(TestResult Result, double At)> Results { get; init; } = [];

    /// <summary>What failed the run outside any test.</summary>
    public List<string> Faults { get; } = [];

    public SingleHostEnd End { get; set; }

    /// <summary>The number that the host took, without the user's offset.</summary>
    public int Worker { get; set; } = 1;

    /// <summary>Empty for a plain run.</summary>
    public HostJournal Journal { get; set; } = new();

    /// <summary>
    /// Measures the run while its results are being saved, and corrects the <see cref="Journal"/>'s spans. It gives
    /// null for a plain run, and if the assembly could not be read.
    /// </summary>
    public Task<SuiteRead?> Measuring { get; set; } = Task.FromResult<SuiteRead?>(null);

    /// <summary>Saves a run of which we can see nothing, and which therefore must not count as passed.</summary>
    public static void SaveUnseen(RunConfig config, string why, Action<string> print)
    {
        var run = new OwnHostRun(why);
        run.Faults.Add($"the outcome is unknown, since the tests ran without ParallelTestSdk: {why}");
        run.Save(config, print);
    }

    /// <summary>
    /// Returns when <see cref="Measuring"/> has ended too. A failure to save is a warning, and leaves the last run
    /// unfinished.
    /// </summary>
    /// <returns>False if the last run is no longer ours to write, as when the coordinator has run the tests.</returns>
    public bool Save(RunConfig config, Action<string> print, ResultsCopy? copy = null)
    {
        if (LastRun.FindBegun(config) is not { } begun)
        {
            Measuring.Wait();
            return false;
        }

        // Under MTP, the task that began the run did not know the filter.
        var identity = begun with { Filter = config.Filter };
        var path = config.LastRunPath;
        try
        {
            // A copy must have the same times.
            var events = copy is null ? Events(begun.Started) : Events(begun.Started).ToList();
            LastRun.Write(path, config, identity, events);
            if (copy is not null)
            {
                path = copy.NotePath(identity);
                LastRun.Write(path, config, identity, events);
            }
        }
        catch (Exception error)
        {
            DiagnosticLog.Swallowed(error);
            var text = $"the run was not saved to {path}: {error.Message}";
            print(Words.Prefix + Words.Warning(WarningCode.ReportStopped, text));
        }

        Measuring.Wait();
        if (why == OneHostIsEnough && AddToHistory(config, config.Filter.Length > 0) is { } advice)
        {
            advice.Lines().ForEach(print);
        }

        return true;
    }

    /// <returns>A reminder if the last sharded run failed, or null.</returns>
    public Advised? AddToHistory(RunConfig config, bool isFiltered)
    {
        var outcomes = new RunOutcomes { IsNarrowed = isFiltered };
        foreach (var happened in Events(DateTimeOffset.UtcNow))
        {
            outcomes.On(happened);
        }

        return new RedRunRecord(config, setting: _ => null).Add(outcomes);
    }

    private IEnumerable<RunEvent> Events(DateTimeOffset started)
    {
        var clockAtStart = JournalClock.Now - (DateTimeOffset.UtcNow - started).TotalSeconds;
        double SinceStart(double clock) => Math.Max(0, clock - clockAtStart);

        var opened = SinceStart(Journal.Opened ?? clockAtStart);
        var batch = new Batch(Id: 1, Worker, Tests: [], Seconds: 0);
        yield return new SteppedAside(why);
        yield return new BatchStarted(batch) { At = opened };

        foreach (var (result, at) in Results.Concat(LostResults()))
        {
            yield return new TestFinished(result, Worker) { At = SinceStart(at) };
        }

        if (Measuring.Result is { } suite)
        {
            yield return suite;
        }

        // The writer aligns the journal's clock by this event, so its time must be the present.
        var now = SinceStart(JournalClock.Now);
        var end = new BatchEnd(End == SingleHostEnd.Died ? "it died" : null, Journal) { Errors = Faults };
        yield return new BatchFinished(batch, end, Complete: End == SingleHostEnd.Completed) { At = now };
        yield return new RunFinished(End == SingleHostEnd.Cancelled) { At = now };
    }

    /// <summary>VSTest sends results in groups, so a host that dies takes some with it. Its journal has them.</summary>
    private List<(TestResult Result, double At)> LostResults()
    {
        var lost = new List<(TestResult, double)>();
        if (End != SingleHostEnd.Died)
        {
            return lost;
        }

        var reported = Results.Select(entry => entry.Result.Test.Key).ToHashSet();
        foreach (var span in Journal.Tests.Where(span => !reported.Contains(span.Test.Key)))
        {
            if (span.End is { } end)
            {
                var message = span.Outcome == Outcome.Failed ? MessageLost : null;
                lost.Add((new TestResult(span.Test, span.Outcome, end - span.Start, message), end));
            }
            else
            {
                lost.Add((new TestResult(span.Test, Outcome.Failed, Message: DiedInTest), JournalClock.Now));
            }
        }

        return lost;
    }
}
