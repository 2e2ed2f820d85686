using Microsoft.VisualStudio.TestPlatform.ObjectModel;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.DataCollection;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.DataCollector.InProcDataCollector;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.InProcDataCollector;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Host.Recall;

namespace ParallelTestSdk.Host;

/// <summary>
/// The in-process data collector of each worker's host. It writes to the host's journal when each test starts and ends,
/// and how much CPU time and memory the host uses.
/// </summary>
internal sealed class WorkerCollector : InProcDataCollection, IDisposable
{
    private JournalWriter? journal;
    private UsageSampler? sampler;
    private string? path;
    private HostRecall? recall;

    public void Initialize(IDataCollectionSink dataCollectionSink)
    {
        path = Variables.Take(PrivateVariables.Journal);
        journal = path is null ? null : new JournalWriter(path);
    }

    public void TestSessionStart(TestSessionStartArgs testSessionStartArgs)
    {
        if (journal is null)
        {
            return;
        }

        journal.Opened();
        sampler = new UsageSampler(journal, XunitChildren.CreateIfXunitV3(journal));
        recall = HostRecall.StartUnderVSTest(path!);
    }

    public void TestCaseStart(TestCaseStartArgs testCaseStartArgs)
    {
        var test = testCaseStartArgs.TestCase;
        if (recall?.TestStarting(test.FullyQualifiedName) ?? true)
        {
            journal?.Started(test.ExecutorUri, test.Id, test.FullyQualifiedName, test.DisplayName);
        }
    }

    public void TestCaseEnd(TestCaseEndArgs testCaseEndArgs)
    {
        recall?.TestReported();
        journal?.Ended(testCaseEndArgs.DataCollectionContext.TestCase.Id, JournalOutcome(testCaseEndArgs.TestOutcome));
    }

    public void TestSessionEnd(TestSessionEndArgs testSessionEndArgs) => Dispose();

    public void Dispose()
    {
        recall?.Dispose();
        sampler?.Dispose();
        journal?.Closed();
        journal?.Dispose();
    }

    private static byte JournalOutcome(TestOutcome outcome) =>
        outcome switch
        {
            TestOutcome.Passed => JournalWriter.Passed,
            TestOutcome.Failed => JournalWriter.Failed,
            _ => JournalWriter.Skipped,
        };
}
