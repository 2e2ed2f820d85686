using Microsoft.VisualStudio.TestPlatform.ObjectModel;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.DataCollection;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.DataCollector.InProcDataCollector;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.InProcDataCollector;

namespace ParallelTestSdk.Host;

/// <summary>The in-process data collector of each worker: journals which tests run when, and the CPU and memory used.</summary>
internal sealed class WorkerCollector : InProcDataCollection, IDisposable
{
    private const string JournalVariable = "PARALLEL_TEST_SDK_JOURNAL";
    private static readonly TimeSpan SampleEvery = TimeSpan.FromMilliseconds(200);

    private readonly ManualResetEventSlim ended = new();
    private JournalWriter? journal;
    private double cpu;

    public void Initialize(IDataCollectionSink dataCollectionSink)
    {
        if (Environment.GetEnvironmentVariable(JournalVariable) is { Length: > 0 } path)
        {
            Environment.SetEnvironmentVariable(JournalVariable, null);
            journal = new(path);
        }
    }

    public void TestSessionStart(TestSessionStartArgs testSessionStartArgs)
    {
        journal?.Opened();

        // A thread of its own, since tests may starve the pool.
        new Thread(SampleUntilEnd, 256 * 1024) { IsBackground = true, Name = "ParallelTestSdk collector" }.Start();
    }

    public void TestCaseStart(TestCaseStartArgs testCaseStartArgs)
    {
        var test = testCaseStartArgs.TestCase;
        journal?.Started(test.ExecutorUri, test.Id, test.FullyQualifiedName, test.DisplayName);
    }

    public void TestCaseEnd(TestCaseEndArgs testCaseEndArgs) => journal?.Ended(
        testCaseEndArgs.DataCollectionContext.TestCase.Id,
        testCaseEndArgs.TestOutcome switch { TestOutcome.Passed => 0, TestOutcome.Failed => 1, _ => 2 });

    public void TestSessionEnd(TestSessionEndArgs testSessionEndArgs)
    {
        Sample();
        journal?.Closed();
        Dispose();
    }

    public void Dispose()
    {
        ended.Set();
        journal?.Dispose();
    }

    private void SampleUntilEnd()
    {
        var exits = ChildExits.For(journal);
        do
        {
            Sample();
            exits?.Check();
        }
        while (!ended.Wait(SampleEvery));
    }

    private void Sample()
    {
        // A child that has ended is not counted until it is reaped, and the total must not fall meanwhile.
        var now = Usage.Now();
        journal?.Usage(cpu = Math.Max(cpu, now.CpuSeconds), now.Bytes);
    }
}
