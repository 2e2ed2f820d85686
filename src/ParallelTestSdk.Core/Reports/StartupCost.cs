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
    private bool isFastest;

    public void On(RunEvent happened)
    {
        switch (happened)
        {
            case RunPlanned planned:
                isFastest = planned.Plan.IsFastest;
                break;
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

        // One host would start once, and run all tests itself. An option is advised only if that beats this run.
        var inOneHost = hostSeconds - secondsOutsideTests + (secondsOutsideTests / Math.Max(1, hosts));
        if (firstBatchAt > wallSeconds / 2 && inOneHost < wallSeconds)
        {
            return $"start-up bounds the run: discovery and set-up took {Duration.Format(firstBatchAt.Value)}. "
                + "ParallelWorkers=0 needs neither";
        }

        var fewerHostsWouldPay = hosts > workers.Count || firstBatchAt + inOneHost < wallSeconds;
        if (hosts > 1 && secondsOutsideTests > hostSeconds / 2 && fewerHostsWouldPay && !isFastest)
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
