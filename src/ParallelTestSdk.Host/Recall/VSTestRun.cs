using Microsoft.VisualStudio.TestPlatform.ObjectModel;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.Adapter;

namespace ParallelTestSdk.Host.Recall;

/// <summary>The run that a VSTest host is executing.</summary>
internal sealed class VSTestRun(object run)
{
    /// <summary>The adapter, or null before and after its part of the run.</summary>
    public ITestExecutor? Executor
    {
        get
        {
            var executor = ExecutorIn(run);
            return executor is not null && LiveObjects.Is(executor, "SerialTestRunDecorator")
                ? ExecutorIn(executor)
                : executor;
        }
    }

    /// <summary>
    /// VSTest keeps the run in no static field, and hands a collector nothing that leads to it. But its cache of
    /// results has a timer, and calls the run back.
    /// </summary>
    /// <exception cref="MissingApiException">This version of VSTest or .NET has no such way.</exception>
    public static VSTestRun Find()
    {
        var timers = LiveObjects.GetStatic(typeof(Timer).Assembly, "System.Threading.TimerQueue", "Instances");
        var run = LiveObjects.Find(timers, "BaseRunTests", LeadsToRun);
        return new VSTestRun(run ?? throw new MissingApiException("No timer leads to VSTest's run."));
    }

    /// <summary>
    /// Calls back when the adapter says that a test case is over. A collector hears of an end at the first result, when
    /// the other rows of a theory may still be to come.
    /// </summary>
    public void WatchTestCaseEnds(Action ended)
    {
        var recorder = LiveObjects.FieldOfType(run, "FrameworkHandle").GetValue(run)!;
        var cache = LiveObjects.FieldOfType(recorder, "ITestRunCache");
        var watched = new RequiredMembers(cache.FieldType.Assembly).Method(
            cache.FieldType,
            "OnTestCompletion",
            typeof(TestCase)
        );
        cache.SetValue(recorder, CallWatcher.Around(cache.GetValue(recorder)!, watched, ended));
    }

    private static ITestExecutor? ExecutorIn(object owner) =>
        (ITestExecutor?)LiveObjects.FieldOfType(owner, nameof(ITestExecutor)).GetValue(owner);

    private static bool LeadsToRun(Type type) => type.Name is "TimerQueue" or "TimerQueueTimer" or "TestRunCache";
}
