using System.Diagnostics;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.Adapter;

namespace ParallelTestSdk.Host.Recall;

/// <summary>
/// Stops xUnit 2 at the end of the running class or collection, by cancelling its adapter. xUnit then still disposes of
/// its fixtures and reports their failures. It would drop the result of a running test, so the adapter is cancelled
/// only inside its report that the last test case is over, for which xUnit waits.
/// </summary>
/// <param name="gate">The lock under which this class is called.</param>
internal sealed class XunitRecall(UnitProgress progress, VSTestRun run, object gate) : FrameworkRecall
{
    /// <summary>Null until the first test starts.</summary>
    private bool? waitsForReports;

    /// <summary>Set once something was given back.</summary>
    private ITestExecutor? adapterToStop;

    public override List<string>? TryGiveBack(IReadOnlyCollection<string> classes)
    {
        if (waitsForReports == false || !progress.IsInOrder)
        {
            return [];
        }

        var unstarted = progress.Unstarted(classes);
        if (unstarted.Count == 0 || adapterToStop is not null)
        {
            return unstarted;
        }

        // xUnit may be building the next unit's fixtures.
        if (progress.IsBetweenUnits)
        {
            return null;
        }

        var adapter = run.Executor ?? throw new MissingApiException("VSTest's run has no adapter.");
        run.WatchTestCaseEnds(TestCaseEnded);
        adapterToStop = adapter;
        return unstarted;
    }

    public override bool TestStarting(string name)
    {
        waitsForReports ??= IsCalledBySynchronousBus();

        // The unit had fewer rows here than in discovery, so its end has passed unseen.
        if (adapterToStop is not null && !progress.IsInCurrentUnit(name) && IsSafeToCancel)
        {
            adapterToStop.Cancel();
            return false;
        }

        progress.TestStarted(name);
        return true;
    }

    public override void TestReported() => progress.TestReported();

    /// <summary>A framework built on xUnit may overlap tests in spite of the settings.</summary>
    private bool IsSafeToCancel => progress.IsInOrder && progress.Running == 0;

    private static bool IsCalledBySynchronousBus() =>
        Array.Exists(new StackTrace(fNeedFileInfo: false).GetFrames(), frame =>
            frame.GetMethod()?.DeclaringType?.FullName == "Xunit.Sdk.SynchronousMessageBus"
        );

    private void TestCaseEnded()
    {
        lock (gate)
        {
            if (progress.IsBetweenUnits && IsSafeToCancel)
            {
                adapterToStop?.Cancel();
            }
        }
    }
}
