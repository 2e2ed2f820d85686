using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.Core.RedRuns;

/// <summary>Which tests of a run passed and failed, and on how many workers.</summary>
internal sealed class RunOutcomes
{
    private readonly HashSet<int> workers = [];

    /// <summary>A filter, a list or a shard left tests out.</summary>
    public bool IsNarrowed { get; set; }

    /// <summary>The project's groups leave nothing to run side by side, however many workers there are.</summary>
    public bool IsOneGroup { get; set; }

    public List<TestEntry> Passed { get; } = [];

    public List<TestResult> Failed { get; } = [];

    /// <summary>The run was stopped, or failed outside any test.</summary>
    public bool IsCutShort { get; private set; }

    /// <summary>The workers that ran tests.</summary>
    public int Workers => workers.Count;

    public int TestCount => Passed.Count + Failed.Count;

    public bool IsGreen => Failed.Count == 0 && !IsCutShort;

    public void On(RunEvent happened)
    {
        switch (happened)
        {
            case BatchStarted { Batch.Attempt: 1 } started:
                workers.Add(started.Batch.Worker);
                break;
            case TestFinished { Result.Outcome: Outcome.Passed } test:
                Passed.Add(test.Result.Test);
                break;
            case TestFinished { Result.Outcome: Outcome.Failed, Worker: > 0 } test:
                Failed.Add(test.Result);
                break;
            case TestFinished { Result.Outcome: Outcome.Failed }:
            case BatchFinished { Batch.IsWholeRequest: true, Complete: false }:
            case RunStopped or RunFailed or RunFinished { Cancelled: true }:
                IsCutShort = true;
                break;
        }
    }
}
