using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>
/// Tells when a run spent most of its time getting ready to test, which <see cref="Advice"/> cannot see in the classes'
/// times.
/// </summary>
internal sealed class StartupCost
{
    /// <summary>In a shorter run there is nothing worth saving.</summary>
    private const double MinWallSeconds = 15;

    private readonly Dictionary<int, double> batchStartedAt = [];
    private readonly HashSet<int> workers = [];
    private double? firstBatchAt;
    private double hostSeconds;
    private double secondsOutsideTests;
    private int hosts;

    public void On(RunEvent happened)
    {
        switch (happened)
        {
            case BatchStarted started:
                batchStartedAt[started.Batch.Id] = started.At;
                firstBatchAt ??= started.At;
                break;
            case BatchFinished { Batch.Attempt: 1, End.Journal.Tests.Count: > 0 } finished:
                CountHost(finished);
                break;
        }
    }

    /// <returns>Advice for the user, or null if start-up was not most of the run.</returns>
    public string? Describe(double wallSeconds)
    {
        if (wallSeconds < MinWallSeconds)
        {
            return null;
        }

        if (firstBatchAt > wallSeconds / 2)
        {
            return $"start-up bounds the run: discovery and set-up took {Duration.Format(firstBatchAt.Value)}. "
                + "ParallelWorkers=0 needs neither";
        }

        if (hosts > 1 && secondsOutsideTests > hostSeconds / 2)
        {
            var remedy =
                hosts > workers.Count
                    ? "GroupBy=Runtime starts one host a worker"
                    : "A lower ParallelWorkers starts fewer";
            return $"start-up bounds the run: {hosts} hosts spent {Duration.Format(secondsOutsideTests)} "
                + $"of their {Duration.Format(hostSeconds)} before their first test and after their last. {remedy}";
        }

        return null;
    }

    private void CountHost(BatchFinished finished)
    {
        var seconds = finished.At - batchStartedAt[finished.Batch.Id];
        hostSeconds += seconds;
        workers.Add(finished.Batch.Worker);
        hosts++;

        var tests = finished.End.Journal.Tests;
        if (tests.TrueForAll(span => span.End is not null))
        {
            var testSeconds = tests.Max(span => span.End!.Value) - tests[0].Start;
            secondsOutsideTests += Math.Max(0, seconds - testSeconds);
        }
    }
}
