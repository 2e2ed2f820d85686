namespace ParallelTestSdk.Host.Recall;

/// <summary>
/// Stops MSTest at the end of the running class. Its graceful stop alone would run the last clean-ups outside any test,
/// where a failure ends the host. So MSTest is also made to forget the other classes, and takes this one for its last.
/// </summary>
/// <param name="adapter">Gives an object from which the adapter's fields lead to MSTest's runner, or null.</param>
internal sealed class MSTestRecall(UnitProgress progress, Func<object?> adapter) : FrameworkRecall
{
    private MSTestRunner? runner;
    private bool isStopping;

    public override List<string>? TryGiveBack(IReadOnlyCollection<string> classes)
    {
        var unstarted = progress.IsInOrder ? progress.Unstarted(classes) : [];
        if (unstarted.Count == 0 || isStopping)
        {
            return unstarted;
        }

        if (progress.IsBetweenUnits)
        {
            return null;
        }

        runner ??= MSTestRunner.Find(adapter());
        if (!runner.TryForgetAllBut(progress.CurrentUnit!, progress.UnstartedInUnit))
        {
            return null;
        }

        isStopping = true;
        StopAfterLastTest();
        return unstarted;
    }

    public override bool TestStarting(string name)
    {
        progress.TestStarted(name);
        if (isStopping && !progress.IsInOrder)
        {
            // MSTest would fail the tests of a class that it has forgotten. To run them twice does less harm.
            runner!.RememberAll();
            isStopping = false;
        }

        StopAfterLastTest();
        return true;
    }

    public override void TestReported()
    {
        progress.TestReported();
        if (isStopping)
        {
            runner!.KeepFromCleaningUpAgain();
        }
    }

    private void StopAfterLastTest()
    {
        if (isStopping && progress.UnstartedInUnit == 0)
        {
            runner!.StopBeforeNextTest();
        }
    }
}
