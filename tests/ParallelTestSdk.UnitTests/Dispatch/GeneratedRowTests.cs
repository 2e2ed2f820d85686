using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.UnitTests.Dispatch;

public class GeneratedRowTests
{
    /// <summary>Allocations stand for the work done, since they do not depend on the machine's load.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void The_cost_of_failing_rows_with_generated_names_is_linear(int retries)
    {
        var few = BytesAllocatedByRun(rows: 1_000, retries);
        var tenTimesAsMany = BytesAllocatedByRun(rows: 10_000, retries);

        Assert.InRange(tenTimesAsMany, few, 20 * few);
    }

    private static long BytesAllocatedByRun(int rows, int retries)
    {
        var numbers = Enumerable.Range(0, rows).ToList();
        var suite = new Inventory(Suites.Assembly, numbers.Select(row => Suites.Test("A", "Rows", $"({row})")));
        IEnumerable<TestResult> FailAll(Batch batch) =>
            numbers.Select(row => new TestResult(Suites.Test("A", "Rows", $"({batch.Id}, {row})"), Outcome.Failed)
            {
                Payload = new byte[1],
            });

        var before = GC.GetAllocatedBytesForCurrentThread();
        var run = new ScriptedRun(suite, FailAll, [$"ParallelRetries={retries}", $"ParallelRetryLimit={rows}"]);
        var allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.Equal(rows, run.Failures.Count);
        Assert.Equal(1 + retries, run.Batches.Count);
        return allocated;
    }
}
