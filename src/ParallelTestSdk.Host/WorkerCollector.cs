using Microsoft.VisualStudio.TestPlatform.ObjectModel;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.DataCollection;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.DataCollector.InProcDataCollector;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.InProcDataCollector;
using ParallelTestSdk.Core.Files;

namespace ParallelTestSdk.Host;

/// <summary>The in-process data collector of each worker: journals which tests run when, and the CPU and memory used.</summary>
internal sealed class WorkerCollector : InProcDataCollection, IDisposable
{
    private JournalWriter? journal;
    private UsageSampler? usage;

    public void Initialize(IDataCollectionSink dataCollectionSink) =>
        journal = Variables.Take(PrivateVariables.Journal) is { } path ? new(path) : null;

    public void TestSessionStart(TestSessionStartArgs testSessionStartArgs)
    {
        journal?.Opened();
        usage = journal is null ? null : new(journal, XunitChildren.For(journal));
    }

    public void TestCaseStart(TestCaseStartArgs testCaseStartArgs)
    {
        var test = testCaseStartArgs.TestCase;
        journal?.Started(test.ExecutorUri, test.Id, test.FullyQualifiedName, test.DisplayName);
    }

    public void TestCaseEnd(TestCaseEndArgs testCaseEndArgs) =>
        journal?.Ended(
            testCaseEndArgs.DataCollectionContext.TestCase.Id,
            testCaseEndArgs.TestOutcome switch
            {
                TestOutcome.Passed => 0,
                TestOutcome.Failed => 1,
                _ => 2,
            }
        );

    public void TestSessionEnd(TestSessionEndArgs testSessionEndArgs) => Dispose();

    public void Dispose()
    {
        usage?.Dispose();
        journal?.Closed();
        journal?.Dispose();
    }
}
