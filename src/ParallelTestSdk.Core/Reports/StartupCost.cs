using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Reports;

/// <summary>Tells when a run went mostly on getting ready to test, which <see cref="Advice"/> cannot see in the classes' times.</summary>
internal sealed class StartupCost
{
    /// <summary>In a shorter run there is nothing worth saving.</summary>
    private const double Worthwhile = 15;

    private readonly Dictionary<int, double> started = [];
    private readonly HashSet<int> workers = [];
    private double? firstBatch;
    private double busy;
    private double outsideTests;
    private int hosts;

    public void On(RunEvent happened)
    {
        switch (happened)
        {
            case BatchStarted { Batch: var batch }:
                started[batch.Id] = happened.At;
                firstBatch ??= happened.At;
                break;
            case BatchFinished { Batch: { Attempt: 1 } batch, End.Journal.Tests: [var first, ..] tests }:
                var seconds = happened.At - started[batch.Id];
                busy += seconds;
                outsideTests += tests.Exists(span => span.End is null)
                    ? 0
                    : Math.Max(0, seconds - (tests.Max(span => span.End!.Value) - first.Start));
                workers.Add(batch.Worker);
                hosts++;
                break;
        }
    }

    public string? Describe(double wall) =>
        wall < Worthwhile ? null
        : firstBatch > wall / 2
            ? $"start-up bounds the run: discovery and set-up took {Duration.Format(firstBatch.Value)}. ParallelWorkers=0 needs neither"
        : hosts > 1 && outsideTests > busy / 2
            ? $"start-up bounds the run: {hosts} hosts spent {Duration.Format(outsideTests)} of their {Duration.Format(busy)} before their first test and after their last. "
                + (
                    hosts > workers.Count
                        ? "GroupBy=Runtime starts one host a worker"
                        : "A lower ParallelWorkers starts fewer"
                )
        : null;
}
